// Prints each pool's latest price from Redis, then every new one, until it is stopped.
//   REDIS_URL=redis://localhost:6379 node examples/price-consumer.js
import { Redis } from 'ioredis';

const { REDIS_URL, WOODHEAD_PREFIX } = process.env;
const root = WOODHEAD_PREFIX ? `${WOODHEAD_PREFIX}.woodhead` : 'woodhead';
const [reader, subscriber] = [new Redis(REDIS_URL), new Redis(REDIS_URL)];
const versions = new Map();

/** A price may arrive twice, or after a newer one. */
function show(json) {
  const { kind, id, version, value } = JSON.parse(json);
  if (kind !== 'price' || version <= (versions.get(id) ?? -1)) return;
  versions.set(id, version);
  console.log(JSON.stringify({ poolId: id, price: value?.price ?? null, asOf: value?.asOf }));
}

// Subscribing first leaves no gap, and doing it on each connection catches up after an outage.
subscriber.on('message', (_channel, json) => show(json));
subscriber.on('ready', async () => {
  await subscriber.subscribe(`${root}:changes`);
  for (const poolId of await reader.smembers(`${root}:price:ids`)) {
    const json = await reader.get(`${root}:price:{${poolId.replace(/[%{}]/g, encodeURIComponent)}}`);
    if (json) show(json);
  }
});

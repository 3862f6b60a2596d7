// A servicer's producer: boards one loan and reports on it.
//   KAFKA_BROKERS=localhost:9092 node examples/producer.js
import kafkajs from 'kafkajs';
import { encodeLoanEvent } from 'woodhead';

const { KAFKA_BROKERS, WOODHEAD_PREFIX } = process.env;
const topic = WOODHEAD_PREFIX ? `${WOODHEAD_PREFIX}.loan-events` : 'loan-events';

const events = [
  {
    loanId: '000123',
    terms: {
      poolId: 'EXAMPLE',
      noteRatePercent: 6.125,
      originalBalance: 250_000,
      termMonths: 360,
      firstPaymentMonth: '2019-03',
      ltvPercent: 80,
      state: 'OH',
    },
  },
  { loanId: '000123', report: { month: '2020-03', currentBalance: 246_700 } },
];

// The default partitioner is Java's, which is also the tracker's.
const producer = new kafkajs.Kafka({ brokers: KAFKA_BROKERS.split(',') }).producer({
  createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
});
await producer.connect();
await producer.send({
  topic,
  messages: events.map((event) => ({ key: event.loanId, value: encodeLoanEvent(event) })),
});
await producer.disconnect();

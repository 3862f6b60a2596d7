// Each service as a process of its own. Several of one kind share its partitions.
import type { Command } from 'commander';
import { WoodheadError } from '../../../shared/errors.js';
import type { HazardModel } from '../../../shared/hazard/model.js';
import { addDataDirOption, addHostOption, DEFAULT_PORT, portArgument } from '../pipeline/flags.js';
import type { Runtime } from '../pipeline/runtime.js';
import {
  addPricingOptions,
  modelFrom,
  modelOption,
  type PricingFlags,
  pricingFrom,
} from '../pricing-options.js';

interface ServiceFlags {
  port?: number;
  host: string;
  dataDir?: string;
}

const services = () => import('../pipeline/services.js');

async function openRuntime(
  name: string,
  flags: { dataDir?: string },
  needsRedis: boolean,
  model?: HazardModel,
) {
  const { readConfiguration } = await import('../../../shared/configuration.js');
  const { Runtime } = await import('../pipeline/runtime.js');
  const configuration = readConfiguration(process.env, { dataDir: flags.dataDir });
  if (configuration.kafka && (configuration.redis || !needsRedis)) return new Runtime(configuration, model);
  const needed = needsRedis ? 'KAFKA_BROKERS and REDIS_URL' : 'KAFKA_BROKERS';
  throw new WoodheadError(
    'usage',
    `A ${name} on its own needs ${needed}. \`woodhead serve\` runs every service with nothing configured.`,
  );
}

function runWithTelemetry(
  runtime: Runtime,
  flags: ServiceFlags,
  usualPort: number,
  start: () => Promise<unknown>,
) {
  return runtime.serve(async () => {
    const { serveTelemetry } = await import('../../../shared/telemetry/telemetry.js');
    const listen = (port: number) => serveTelemetry(runtime.telemetry, flags.host, port);
    const listening =
      flags.port === undefined ? (await services()).onPortOrAnother(usualPort, listen) : listen(flags.port);
    runtime.log.info({ url: (await runtime.own(await listening)).url }, 'Serving health and metrics');
    await start();
  });
}

const addService = (program: Command, name: string, description: string, usualPort: number): Command =>
  program
    .command(name)
    .description(description)
    .helpGroup('Services on their own:')
    .option(
      '--port <n>',
      `port for /healthz, /readyz and /metrics (default: ${usualPort}, or any if that is taken)`,
      portArgument,
    )
    .option('--host <address>', 'address for them', '127.0.0.1');

const PORTS = {
  tracker: DEFAULT_PORT + 1,
  pricer: DEFAULT_PORT + 2,
  publisher: DEFAULT_PORT + 3,
  monitor: DEFAULT_PORT + 4,
};

export function register(program: Command): void {
  const tracker = addService(program, 'tracker', 'turn loan events into loan states', PORTS.tracker);
  addDataDirOption(tracker)
    .addOption(modelOption())
    .action(async (flags: ServiceFlags & { model?: string }) => {
      const runtime = await openRuntime('tracker', flags, false, await modelFrom(flags));
      await runWithTelemetry(runtime, flags, PORTS.tracker, async () =>
        (await services()).runTracker(runtime),
      );
    });

  const pricer = addService(program, 'pricer', 'turn loan states into pool prices and risk', PORTS.pricer);
  addPricingOptions(pricer).action(async (flags: ServiceFlags & PricingFlags) => {
    const pricing = await pricingFrom(flags);
    const runtime = await openRuntime('pricer', flags, false, pricing.model);
    await runWithTelemetry(runtime, flags, PORTS.pricer, async () =>
      (await services()).runPricer(runtime, pricing),
    );
  });

  addService(program, 'publisher', 'copy prices and risk into Redis', PORTS.publisher).action(
    async (flags: ServiceFlags) => {
      const runtime = await openRuntime('publisher', flags, true);
      await runWithTelemetry(runtime, flags, PORTS.publisher, async () =>
        (await services()).runPublisher(runtime),
      );
    },
  );

  const monitor = addService(program, 'monitor', 'value books and raise alerts', PORTS.monitor);
  addDataDirOption(monitor)
    .addOption(modelOption())
    .action(async (flags: ServiceFlags & { model?: string }) => {
      const runtime = await openRuntime('monitor', flags, false, await modelFrom(flags));
      await runWithTelemetry(runtime, flags, PORTS.monitor, async () =>
        (await services()).runMonitor(runtime),
      );
    });

  const gateway = program
    .command('gateway')
    .description('serve the API and the dashboard')
    .helpGroup('Services on their own:')
    .option('--port <n>', 'port; 0 for any', portArgument, DEFAULT_PORT);
  addDataDirOption(addHostOption(gateway)).action(async (flags: ServiceFlags & { port: number }) => {
    const runtime = await openRuntime('gateway', flags, true);
    await runtime.serve(async () => {
      const { url } = await (await services()).runGateway(runtime, flags.port, { host: flags.host });
      runtime.log.info({ url }, 'Serving the API');
    });
  });
}

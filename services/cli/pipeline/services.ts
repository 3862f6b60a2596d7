// Each service, wired to what it needs. `serve`, `demo` and the commands that run one alone all start them here.
import { WoodheadError } from '../../../shared/errors.js';
import { BusControl } from '../../../shared/messaging/control.js';
import type { Service } from '../../../shared/messaging/service.js';
import type { Listener } from '../../../shared/telemetry/telemetry.js';
import { openLocalStore } from '../../../shared/wiring.js';
import { Feeder } from '../../feeder/feeder.js';
import type { PricerService } from '../../pricer/pricer.js';
import type { Pricing } from '../pricing-options.js';
import type { Runtime } from './runtime.js';

export async function runTracker(runtime: Runtime): Promise<Service> {
  const { startTracker } = await import('../../tracker/tracker.js');
  const [context, reference] = [await runtime.context('tracker'), await runtime.reference()];
  const store = await runtime.own(await openLocalStore(runtime.configuration, 'tracker'));
  return runtime.run(await startTracker(context, reference, store));
}

export async function runPricer(runtime: Runtime, pricing: Partial<Pricing>): Promise<PricerService> {
  const { startPricer } = await import('../../pricer/pricer.js');
  const { LiveBook } = await import('../../pricer/book.js');
  const { PricingDesk } = await import('../../../shared/valuation/desk.js');
  const { KernelPool } = await import('../../../shared/workers/kernel-pool.js');
  const [context, reference] = [await runtime.context('pricer'), await runtime.reference()];
  const desk = new PricingDesk(await runtime.own(new KernelPool(pricing.threads)), pricing.options);
  desk.setDefaultSettings(pricing.settings ?? {});
  return runtime.run(
    await startPricer(context, reference, new LiveBook(desk, reference.data, pricing.poolSettings)),
  );
}

export async function runPublisher(runtime: Runtime): Promise<Service> {
  const { startPublisher } = await import('../../publisher/publisher.js');
  return runtime.run(await startPublisher(await runtime.context('publisher'), await runtime.live()));
}

export async function runGateway(runtime: Runtime, port: number): Promise<Listener> {
  const { startGateway } = await import('../../gateway/gateway.js');
  const context = await runtime.context('gateway');
  const feeder = new Feeder(context.records);
  const control = new BusControl(context.records, () => runtime.reference());
  const parts = { ...context, live: await runtime.live(), control, feed: feeder.accept.bind(feeder) };
  return runtime.own(await startGateway(parts, port));
}

/** Listens on `port`, or on a free one if that is taken. */
export async function onPortOrAnother(
  port: number,
  listen: (port: number) => Promise<Listener>,
): Promise<Listener> {
  try {
    return await listen(port);
  } catch (error) {
    const isTaken =
      error instanceof WoodheadError && (error.cause as NodeJS.ErrnoException)?.code === 'EADDRINUSE';
    if (isTaken) return listen(0);
    throw error;
  }
}

export interface Pipeline {
  /** Resolves once all that was fed before the call is priced and in the live store. */
  settled(): Promise<void>;
  /** The same, with the risk figures too. */
  analysed(): Promise<void>;
}

/** Every service but the gateway. The pricer starts once the tracker has caught up, so its first prices are whole. */
export async function runPipeline(runtime: Runtime, pricing: Partial<Pricing> = {}): Promise<Pipeline> {
  const publisher = await runPublisher(runtime);
  const tracker = await runTracker(runtime);
  await tracker.settled();
  const pricer = await runPricer(runtime, pricing);
  const after = (priced: () => Promise<void>) => () => tracker.settled().then(priced).then(publisher.settled);
  return { settled: after(pricer.settled), analysed: after(pricer.analysed) };
}

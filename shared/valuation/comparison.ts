import { compile } from '../hazard/compiled.js';
import type { LoanState } from '../hazard/loan-state.js';
import type { HazardModel } from '../hazard/model.js';
import { standardErrorOf } from './estimate.js';
import { type Holding, holdingOf, priceHoldings } from './holding.js';
import { mayUseGrid } from './options.js';
import { rounded } from './pool-totals.js';
import type { PricingMarket } from './pricing-market.js';
import { outlookOf } from './projection.js';
import { PRICE_DECIMALS } from './repricing.js';
import type { ChallengerPrice } from './results.js';
import type { PoolSettings } from './settings.js';

export interface ComparedPrice extends ChallengerPrice {
  /** This price less the reference model's, in points and in percent of the reference price. */
  difference: number;
  differencePercent: number;
  /** The difference over its own Monte Carlo error, with 7 degrees of freedom. Null when the paths do not vary it. */
  tRatio: number | null;
}

export interface PoolComparison {
  poolId: string;
  oasBp: number;
  /** In the order of the models. */
  prices: ComparedPrice[];
}

export interface ComparedPool {
  poolId: string;
  loans: readonly LoanState[];
  settings: PoolSettings;
}

/**
 * Prices pools under several models on the same paths and at the same spread, so that only the models differ. The last
 * model is the reference, and gives the par spread. Pools with no live loan are left out.
 */
export async function compareOn(
  pools: readonly ComparedPool[],
  market: PricingMarket,
  models: readonly HazardModel[],
): Promise<PoolComparison[]> {
  const reference = models[models.length - 1];
  const live: { poolId: string; holdings: Holding[] }[] = [];
  for (const { poolId, loans, settings } of pools) {
    const oasBp = settings.oasBp ?? (await market.parSpreadBp(reference, 'urgent'));
    const holdings: Holding[] = [];
    for (const model of models) {
      const holding = await holdingOf(
        loans,
        outlookOf(market.view, model, { ...settings, oasBp, followExperience: false }),
        mayUseGrid(market.simulators.options),
      );
      if (holding) holdings.push(holding);
    }
    if (holdings.length > 0) live.push({ poolId, holdings });
  }
  const priced = await priceHoldings(
    live.flatMap(({ holdings }) => holdings),
    market,
    'urgent',
  );

  return live.map(({ poolId }, pool) => {
    const own = priced.slice(pool * models.length, (pool + 1) * models.length);
    const base = own[own.length - 1];
    const baseReplicates = base.replicates();
    const prices = own.map(({ price, replicates }, i): ComparedPrice => {
      const error = standardErrorOf(
        replicates().map((value, replicate) => value - baseReplicates[replicate]),
      );
      return {
        model: models[i].name,
        modelVersion: compile(models[i]).version,
        price: rounded(price, PRICE_DECIMALS),
        standardError: rounded(standardErrorOf(replicates()), PRICE_DECIMALS),
        difference: rounded(price - base.price, PRICE_DECIMALS),
        differencePercent:
          base.price === 0 ? 0 : rounded((100 * (price - base.price)) / base.price, PRICE_DECIMALS),
        tRatio: error > 1e-9 ? rounded((price - base.price) / error, 1) : null,
      };
    });
    return { poolId, oasBp: rounded(base.oasBp, 4), prices };
  });
}

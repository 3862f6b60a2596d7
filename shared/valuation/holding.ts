import type { LoanState } from '../hazard/loan-state.js';
import type { HazardModel } from '../hazard/model.js';
import type { Estimate } from './estimate.js';
import { withExperience } from './experience.js';
import type { Priority } from './kernel/jobs.js';
import { accruedInterest, type Payoff, payoffOf, settlementGrowth } from './payoff.js';
import type { Outlook } from './projection.js';
import { PoolProjection } from './pool-projection.js';
import type { PricingMarket } from './pricing-market.js';
import type { PoolPoints } from './quadrature.js';
import type { Scenario, ValueRequest } from './scenario.js';
import type { PoolSettings } from './settings.js';
import { LADDER, rungsAround, solveSpread } from './spreads.js';

/** A pool that has loans, frozen as it stood, with what turns its value into a price. */
export class Holding {
  readonly points: PoolPoints;
  readonly model: HazardModel;
  readonly settings: PoolSettings;
  readonly payoff: Payoff;
  readonly balance: number;
  /** Per 100 of balance. */
  readonly accruedInterest: number;

  /** `sharedSpreadBp` is the spread of pools that have none of their own; null is the par spread. */
  constructor(
    projection: PoolProjection,
    private readonly sharedSpreadBp: number | null,
  ) {
    const { totals, outlook } = projection;
    this.points = projection.points();
    this.model = outlook.model;
    this.settings = outlook.settings;
    this.payoff = payoffOf(this.settings);
    this.balance = totals.balance;
    this.accruedInterest =
      (100 * accruedInterest(this.settings, totals.earningBalance, totals.grossInterest)) / totals.balance;
  }

  /** Asks for the value at some spreads: by default the whole ladder. */
  request(spreadsBp: readonly number[] = LADDER): ValueRequest {
    return { points: this.points, model: this.model, settings: this.settings, spreadsBp };
  }

  /** Asks for the value at one spread, in a way that lets pools share the work. */
  requestAt(spreadBp: number, isQuoted = false): ValueRequest {
    const isShared =
      !isQuoted && (this.settings.oasBp === null || this.settings.oasBp === this.sharedSpreadBp);
    return this.request(isShared ? [spreadBp] : rungsAround(spreadBp));
  }

  /** The clean price at settlement, from a value at the end of the as-of month. */
  priceOf(value: number, scenario: Scenario, spreadBp: number): number {
    const { curve, isDiscounted } = scenario.specification;
    const growth = settlementGrowth(this.settings, isDiscounted ? curve : null, spreadBp);
    return (100 * value * growth) / this.balance - this.accruedInterest;
  }

  price(estimate: Estimate, scenario: Scenario, spreadBp: number): number {
    return this.priceOf(estimate.value(this.payoff, spreadBp), scenario, spreadBp);
  }

  /** The spread that gives a clean price, from an estimate on the whole ladder. */
  spreadFor(price: number, ladder: Estimate, scenario: Scenario): number | null {
    return solveSpread((spreadBp) => this.price(ladder, scenario, spreadBp), price);
  }
}

/** A pool's loans, outside any desk; null if none is live. */
export async function holdingOf(
  loans: readonly LoanState[],
  outlook: Outlook,
  mayUseGrid: boolean,
): Promise<Holding | null> {
  const projection = new PoolProjection(outlook, mayUseGrid);
  const byId = new Map(loans.map((state) => [state.history.loanId, state]));
  await projection.rebuild(outlook, byId);
  await projection.moveTo(
    { ...outlook, settings: withExperience(outlook.settings, projection.totals) },
    byId,
  );
  return projection.totals.loanCount > 0 ? new Holding(projection, outlook.settings.oasBp) : null;
}

export interface ModelPrice {
  price: number;
  oasBp: number;
  /** Each replicate's own price. Only the base scenario has them. */
  replicates(): number[];
}

/** Prices each holding at its own spread, or at its model's par spread. */
export async function priceHoldings(
  holdings: readonly Holding[],
  market: PricingMarket,
  priority: Priority,
  scenario = market.base,
): Promise<ModelPrice[]> {
  const spreads = await Promise.all(
    holdings.map(
      async ({ settings, model }) => settings.oasBp ?? market.parSpreadBp(model, priority, scenario),
    ),
  );
  const estimates = await scenario.value(
    holdings.map((holding, i) => holding.requestAt(spreads[i])),
    priority,
  );
  return holdings.map((holding, i) => ({
    price: holding.price(estimates[i], scenario, spreads[i]),
    oasBp: spreads[i],
    replicates: () =>
      estimates[i]
        .replicates(holding.payoff, spreads[i])
        .map((value) => holding.priceOf(value, scenario, spreads[i])),
  }));
}

import type { PoolCapital } from '../capital/results.js';
import { RunningCapital } from '../capital/running.js';
import type { LoanState } from '../hazard/loan-state.js';
import { type HazardModel, versionOf } from '../hazard/model.js';
import { commitChanges, type LoanChanges } from './desk-pool.js';
import { standardErrorOf } from './estimate.js';
import { Holding, type ModelPrice, priceHoldings } from './holding.js';
import { mayUseGrid } from './options.js';
import { PoolProjection } from './pool-projection.js';
import { rounded } from './pool-totals.js';
import type { PricingMarket } from './pricing-market.js';
import type { Outlook } from './projection.js';
import { PRICE_DECIMALS } from './repricing.js';
import type { ChallengerPrice, PoolAnalysis, PoolValuation } from './results.js';
import { measureRisk, type RiskSubject } from './risk.js';
import { type Challenger, isHazardModel, type ThresholdModel } from './threshold/model.js';
import { thresholdPricerOn } from './threshold/pricer.js';
import { PoolSchedule } from './threshold/schedule.js';
import { isSliceOver, pause, shouldPause } from './time-slice.js';

/** A price, with all that is needed to analyse it after the desk has moved on. */
export interface Assignment {
  valuation: PoolValuation;
  /** Null when no loan is left. */
  holding: Holding | null;
  market: PricingMarket;
  /** With the pool's settings as given: experience is the champion's, so a challenger does not follow it. */
  outlook: Outlook;
  sharedSpreadBp: number | null;
}

interface Dossier {
  /** The analyst's own copy of the pool, which stays still while it works. */
  loans: Map<string, LoanState>;
  changes: LoanChanges;
  projections: Map<HazardModel, PoolProjection>;
  capital: RunningCapital | null;
  /** Only while a threshold model is a challenger. */
  schedule: PoolSchedule | null;
}

type Task = Assignment & { holding: Holding; dossier: Dossier; changes: LoanChanges };

function subjectOf({ holding, valuation }: Task): RiskSubject {
  const { price, oasBp, quote, quoteOasBp } = valuation;
  if (quote !== null && quoteOasBp !== null)
    return { holding, price: quote, spreadBp: quoteOasBp, isQuoted: true };
  return { holding, price: price ?? 0, spreadBp: oasBp ?? 0, isQuoted: false };
}

/** Capital is the champion's, so it follows the pool's experience when the price does. */
const championOutlook = ({ outlook, holding }: Task): Outlook => ({ ...outlook, settings: holding.settings });

/** Counts the changed loans into the sums that are worth keeping, and drops the others. */
async function applyChanges(task: Task, challengers: readonly Challenger[]): Promise<void> {
  const { dossier, changes, outlook } = task;
  const { loans, projections } = dossier;
  const isCheaperToRebuild = 2 * changes.size > loans.size;
  for (const [model, projection] of projections) {
    const isOtherMonth = projection.outlook.market.asOfMonth !== outlook.market.asOfMonth;
    if (isCheaperToRebuild || isOtherMonth || !challengers.includes(model)) projections.delete(model);
  }
  if (isCheaperToRebuild || !dossier.capital?.holdsFor(championOutlook(task))) dossier.capital = null;
  const isScheduleCurrent =
    dossier.schedule?.asOfMonth === outlook.market.asOfMonth &&
    dossier.schedule.rollRates === outlook.settings.rollRates;
  if (isCheaperToRebuild || !isScheduleCurrent || challengers.every(isHazardModel)) dossier.schedule = null;
  const kept = [...projections.values(), dossier.capital, dossier.schedule].filter((sums) => sums !== null);
  for (const [loanId, state] of changes) {
    const before = loans.get(loanId);
    for (const sums of kept) {
      if (before) sums.count(before, -1);
      if (state) sums.count(state, 1);
    }
    if (shouldPause()) await pause();
  }
  commitChanges(loans, changes);
}

async function filled<Sums extends Pick<PoolProjection, 'count'>>(
  sums: Sums,
  { loans }: Dossier,
): Promise<Sums> {
  for (const state of loans.values()) {
    sums.count(state, 1);
    if (shouldPause()) await pause();
  }
  return sums;
}

async function capitalOf(task: Task): Promise<PoolCapital> {
  const { dossier } = task;
  dossier.capital ??= await filled(new RunningCapital(championOutlook(task)), dossier);
  return dossier.capital.totals.describe();
}

async function thresholdPrice(
  { dossier, outlook, market }: Task,
  model: ThresholdModel,
): Promise<ModelPrice> {
  const { settings } = outlook;
  dossier.schedule ??= await filled(new PoolSchedule(market.view.asOfMonth, settings.rollRates), dossier);
  return thresholdPricerOn(market, model).price(dossier.schedule, settings);
}

/** Brings the pool up to date under each hazard model. */
async function project(
  { dossier: { loans, projections }, outlook, market, sharedSpreadBp }: Task,
  challengers: readonly HazardModel[],
): Promise<Holding[]> {
  const holdings: Holding[] = [];
  for (const model of challengers) {
    const known = projections.get(model);
    const projection =
      known ?? new PoolProjection({ ...outlook, model }, mayUseGrid(market.simulators.options), 'small');
    await (known
      ? projection.moveTo({ ...outlook, model }, loans)
      : projection.rebuild({ ...outlook, model }, loans));
    projections.set(model, projection);
    holdings.push(new Holding(projection, sharedSpreadBp));
  }
  return holdings;
}

/** Follows prices with the challengers' prices, risk and capital. Under load it skips to each pool's newest price. */
export class Analyst {
  private readonly dossiers = new Map<string, Dossier>();
  private readonly due = new Map<string, Assignment>();

  get hasWork(): boolean {
    return this.due.size > 0;
  }

  /** `changes` are those since the pool's last assignment. */
  assign(assignment: Assignment, changes: LoanChanges): void {
    const { poolId } = assignment.valuation;
    const dossier = this.dossiers.get(poolId);
    if (dossier) for (const [loanId, state] of changes) dossier.changes.set(loanId, state);
    else
      this.dossiers.set(poolId, {
        loans: new Map(),
        changes,
        projections: new Map(),
        capital: null,
        schedule: null,
      });
    if (assignment.holding) this.due.set(poolId, assignment);
    else this.due.delete(poolId);
  }

  forget(poolId: string): void {
    this.dossiers.delete(poolId);
    this.due.delete(poolId);
  }

  async analyse(challengers: readonly Challenger[]): Promise<PoolAnalysis[]> {
    const tasks = this.takeTasks();
    if (tasks.length === 0) return [];
    const { market } = tasks[0];
    const hazardModels = challengers.filter(isHazardModel);
    const versions = challengers.map(versionOf);
    try {
      const holdings: Holding[] = [];
      for (const task of tasks) {
        await applyChanges(task, challengers);
        holdings.push(...(await project(task, hazardModels)));
      }
      const hazardPrices = await priceHoldings(holdings, market, 'background');
      const risks = await measureRisk(tasks.map(subjectOf), market);
      const analyses: PoolAnalysis[] = [];
      for (const [i, task] of tasks.entries()) {
        const prices: ChallengerPrice[] = [];
        for (const [c, model] of challengers.entries()) {
          const { price, replicates } = isHazardModel(model)
            ? hazardPrices[i * hazardModels.length + hazardModels.indexOf(model)]
            : await thresholdPrice(task, model);
          prices.push({
            model: model.name,
            modelVersion: versions[c],
            price: rounded(price, PRICE_DECIMALS),
            standardError: rounded(standardErrorOf(replicates()), PRICE_DECIMALS),
          });
        }
        analyses.push({
          valuation: task.valuation,
          challengers: prices,
          risk: risks[i],
          capital: await capitalOf(task),
        });
        if (isSliceOver()) await pause();
      }
      return analyses;
    } catch (error) {
      for (const { dossier, changes } of tasks) {
        commitChanges(dossier.loans, changes);
        dossier.projections.clear();
        dossier.capital = dossier.schedule = null;
      }
      throw error;
    }
  }

  /** A market change reprices every pool, so all that are due stand on one market. */
  private takeTasks(): Task[] {
    const tasks = [...this.due].flatMap(([poolId, assignment]) => {
      const [dossier, { holding }] = [this.dossiers.get(poolId), assignment];
      return dossier && holding ? [{ ...assignment, holding, dossier, changes: dossier.changes }] : [];
    });
    for (const { dossier } of tasks) dossier.changes = new Map();
    this.due.clear();
    return tasks;
  }
}

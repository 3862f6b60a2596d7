// The public API. What is exported here keeps working in every later release; see docs/library.md.

// Reading
export { asOfMonthOf, type Book, readBook } from './formats/book.js';
export { loadModel } from './formats/model-file.js';
export type { ReadOptions } from './formats/options.js';
export type { InputSummary } from './formats/summary.js';
export { type ErrorCode, WoodheadError } from './errors.js';

// Loans, markets and models
export { formatMonth, type Month, monthOf, parseMonth } from './mortgage/calendar.js';
export type { LoanEvent, LoanReport, LoanStatus, LoanTerms } from './mortgage/loan.js';
export { addEvent, emptyRecord, type LoanRecord } from './mortgage/record.js';
export { MarketHistory } from './market/history.js';
export type { MarketObservation } from './market/observation.js';
export type { MarketView } from './market/view.js';
export type { LoanState } from './hazard/loan-state.js';
export { type LoanSummary, summariseLoan } from './hazard/loan-summary.js';
export { type HazardModel, parseModel } from './hazard/model.js';

// Valuation
export {
  compareModels,
  type PricedPool,
  pricePools,
  type PricingRequest,
  projectCashFlows,
  trackLoans,
} from './batch.js';
export type { CashFlow } from './valuation/cash-flows.js';
export type { PoolComparison } from './valuation/comparison.js';
export { PricingDesk } from './valuation/desk.js';
export type { PricingOptions } from './valuation/options.js';
export type { Explanation, PoolAnalysis, PoolValuation, RiskMeasures } from './valuation/results.js';
export type { PoolSettings } from './valuation/settings.js';
export { KernelPool } from './workers/kernel-pool.js';

// Fixed speeds, by the Bond Market Association's standard formulas
export { speedsFromFactors } from './mortgage/speeds.js';
export { standardCashFlows } from './mortgage/standard-cash-flows.js';
export { totalReturn, yieldMeasures } from './mortgage/yield.js';

// Fitting
export type { Backtest } from './estimation/backtest/backtest.js';
export type { FittedModel } from './estimation/calibrate.js';
export type { LoanSample } from './estimation/sample.js';
export { backtestModels, fitModel, sampleOf } from './fitting.js';

// Simulation
export { DiscountCurve } from './rates/curve.js';
export { DEFAULT_PATHS, RateSimulator } from './rates/simulator.js';
export { BookSimulator, marketOf } from './simulation/book.js';

// The stream's records
export type { PoolPrice } from './messaging/records/pool-price.js';
export { decodePoolPrice, encodeLoanEvent, type LoanEventRecord } from './messaging/records/public.js';

// Capital, and other models to check a price against
export { assessCapital, type CapitalReport } from './capital/capital.js';
export { compareMassPoints, type MassPointCapital } from './capital/mass-points.js';
export {
  compareFrictionless,
  compareSingleRisk,
  type FrictionlessComparison,
  type JointRisk,
} from './other-models.js';
export { fitThresholdModel, type FittedThresholdModel } from './estimation/threshold/intensities.js';
export { loadChallenger } from './formats/model-file.js';
export type { ThresholdModel } from './valuation/threshold/model.js';
export { priceThresholdPools, type ThresholdValuation } from './valuation/threshold/pools.js';

// Other estimators, and model risk
export type { CellModel } from './estimation/cells/model.js';
export type { LoanCoxFit } from './estimation/cox/model.js';
export { fitHouseIndex, type HouseIndex, type HouseSale } from './estimation/repeat-sales/house-index.js';
export type { Stability } from './estimation/stability/fits.js';
export type { PriceInterval } from './estimation/stability/model-risk.js';
export { readSales } from './formats/sales.js';
export { fitCellModel, fitCoxModel, testStability } from './methods.js';
export { type PricedDrift, priceDrift, priceIntervals } from './model-risk.js';

// Fits a specification to loans, and gives a model that can be tracked and priced.
import { compileCovariate, LinearPredictor, type RowFunction } from '../hazard/equation.js';
import { type Fallback, fallbackNames } from '../hazard/fallbacks.js';
import {
  type ByRisk,
  type Factor,
  forEachRisk,
  type HazardModel,
  type Measurement,
  MODEL_FORMAT_VERSION,
  parseModel,
  type Risk,
  RISKS,
} from '../hazard/model.js';
import { formatQuarter } from '../mortgage/calendar.js';
import { borrow, type Borrowed } from './borrowed.js';
import { type Design, storedTerm } from './design.js';
import { type EquationPlan, parameterCountOf } from './equation-fit.js';
import { bicOf, combine, type FitObserver } from './estimate.js';
import {
  assemble,
  estimateRisks,
  type Estimator,
  type HeterogeneityPlan,
  type RiskModel,
} from './estimators.js';
import { exits } from './problems.js';
import { narrowed, type Ranges, rangesFor } from './ranges.js';
import { designOf, type LoanSample, type Survey, surveyOf, YEARS_TO_LIQUIDATE } from './sample.js';
import type { Specification } from './specification.js';
import {
  collectWarnings,
  type FitStatistics,
  LOOK_AHEAD_WARNING,
  statisticsOf,
  type Treatment,
  warnIfThin,
} from './statistics.js';
import { checkSurvey, chooseTreatments, type ChosenTreatments } from './treatment.js';

export interface CalibrationOptions {
  treatments?: ChosenTreatments;
  onProgress?: FitObserver['progress'];
  /** Fits the equations in place of maximum likelihood. */
  estimator?: Estimator;
}

export type LoanFitStatistics = FitStatistics & {
  firstQuarter: string;
  lastQuarter: string;
  loansNeverAtRisk: number;
  fallbacks: Fallback[];
  /** The specification's own ranges, before they were narrowed to the data. */
  limits: Measurement['ranges'];
};

export type FittedModel = HazardModel & { fit: LoanFitStatistics };

/** Columns that are not covariates. The brackets keep them apart from any covariate's name. */
const MISSED_COLUMN = '(W)';
export const borrowedColumn = (risk: Risk) => `(borrowed ${risk})`;

/** Everything that is settled before the design is built. */
export interface Layout {
  specification: Specification;
  treatments: ByRisk<Treatment>;
  borrowed: ByRisk<Borrowed>;
  measurement: Measurement;
  /** The covariates of the equations that are fitted. */
  covariates: Record<string, Factor[]>;
}

const risksThatAre = (treatments: ByRisk<Treatment>, treatment: Treatment): Risk[] =>
  RISKS.filter((risk) => treatments[risk] === treatment);

/** A level fitted while a series was missing holds only at the value that stood in, so that series must stay there. */
function pinnedEconomy(treatments: ByRisk<Treatment>, { ranges }: Survey): Ranges {
  const missing = (['unemployment', 'divorce'] as const).filter(
    (variable) => ranges[variable][0] === ranges[variable][1],
  );
  const isLevelled = risksThatAre(treatments, 'levelled').length > 0;
  return Object.fromEntries(isLevelled ? missing.map((variable) => [variable, ranges[variable]]) : []);
}

function layoutOf(specification: Specification, treatments: ByRisk<Treatment>, survey: Survey): Layout {
  const names = risksThatAre(treatments, 'fitted').flatMap(
    (risk) => specification.equations[risk].covariates,
  );
  const covariates = Object.fromEntries(names.map((name) => [name, specification.covariates[name]]));
  const borrowed = forEachRisk((risk) => borrow(specification, risk));
  const inherited = RISKS.filter((risk) => treatments[risk] !== 'fitted').map(
    (risk) => borrowed[risk].ranges,
  );
  const limits = inherited.reduce(narrowed, specification.measurement.ranges);
  // A variable that never moves gets no coefficient, and pinning it would freeze a borrowed equation's too.
  const seen = Object.entries(rangesFor(covariates, survey.ranges)).filter(([, [low, high]]) => low < high);
  const ranges = narrowed(limits, { ...Object.fromEntries(seen), ...pinnedEconomy(treatments, survey) });
  const measurement = { ...specification.measurement, ranges };
  return { specification, treatments, borrowed, measurement, covariates };
}

export function columnsOf({
  specification,
  treatments,
  borrowed,
  measurement,
  covariates,
}: Layout): Map<string, RowFunction> {
  const columns = new Map(
    Object.entries(covariates).map(([name, factors]) => [name, compileCovariate(factors, measurement)]),
  );
  if (specification.heterogeneity === 'ecml')
    columns.set(
      MISSED_COLUMN,
      compileCovariate([{ shape: 'linear', variable: 'missedOpportunities' }], measurement),
    );
  for (const risk of risksThatAre(treatments, 'levelled')) {
    const model = { ...specification.fallback, measurement, covariates: borrowed[risk].covariates };
    const predictor = new LinearPredictor(model, borrowed[risk].model.equation, () => true);
    columns.set(borrowedColumn(risk), (values, row) => predictor.at(values, row));
  }
  return columns;
}

function heterogeneityPlan({ specification, covariates, treatments }: Layout): HeterogeneityPlan {
  const { heterogeneity: kind, groups, starts, asPublished } = specification;
  if (risksThatAre(treatments, 'fitted').length === 0) return { kind: 'none' };
  if (kind === 'mass-point') return { kind, groups, starts };
  if (kind !== 'ecml') return { kind };
  const burnoutCovariates = Object.keys(covariates).filter((name) =>
    covariates[name].some(({ variable }) => variable === 'missedOpportunities'),
  );
  return { kind, missedColumn: MISSED_COLUMN, burnoutCovariates, asPublished };
}

/** A borrowed equation, with the intercept that was fitted to `events` exits if there is one. */
export function borrowedModel(
  { borrowed }: Layout,
  risk: Risk,
  level: number | undefined,
  events: number,
): RiskModel {
  if (level === undefined) return borrowed[risk].model;
  const { equation } = borrowed[risk].model;
  const source = `${equation.source}, levelled to ${exits(events, risk)}`;
  return { equation: { ...equation, intercept: level, source } };
}

function estimateLayout(
  design: Design,
  layout: Layout,
  events: ByRisk<number>,
  observer: FitObserver,
  estimator: Estimator,
) {
  const { specification, treatments, borrowed } = layout;
  const job = { design, observer, rules: { competing: true, leaveOutUnusable: true } };
  const plans = risksThatAre(treatments, 'fitted').map((risk) => ({
    risk,
    ...specification.equations[risk],
  }));
  const levelPlans = risksThatAre(treatments, 'levelled').map((risk): EquationPlan => ({
    risk,
    covariates: [],
    baseline: { kind: 'given', baseline: borrowed[risk].model.equation.baseline },
    offsets: [storedTerm(design, borrowedColumn(risk))],
  }));
  for (const plan of plans)
    warnIfThin(plan.risk, events[plan.risk], parameterCountOf(design, plan), observer);
  const heterogeneity = heterogeneityPlan(layout);
  const fitted = estimator(job, plans, heterogeneity);
  const levelled = estimateRisks(job, levelPlans, { kind: 'none' });
  const risks = forEachRisk(
    (risk) =>
      fitted.risks[risk] ??
      borrowedModel(layout, risk, levelled.risks[risk]?.equation.intercept, events[risk]),
  );
  const kind =
    plans.length > 0 || heterogeneity.kind === specification.heterogeneity
      ? heterogeneity.kind
      : keptKind(risks);
  return {
    parts: assemble(kind, risks, fitted.shares),
    estimate: combine([fitted.estimate, levelled.estimate]),
    // The levelled risk is the same in every trial, and is counted so that they compare with the model's own figures.
    groupTrials: fitted.groupTrials?.map(({ groups, logLikelihood, bic }) => ({
      groups,
      logLikelihood: logLikelihood && logLikelihood + levelled.estimate.logLikelihood,
      bic: bic && bic + bicOf(levelled.estimate, design),
    })),
  };
}

/** With nothing fitted but levels, the only heterogeneity is what a kept equation brought with it. */
function keptKind(risks: ByRisk<RiskModel>): HeterogeneityPlan['kind'] {
  if (RISKS.some((risk) => risks[risk].secondStage)) return 'ecml';
  return RISKS.some((risk) => risks[risk].frailtyVariance) ? 'frailty' : 'none';
}

function defaultEventOf(
  { specification, treatments }: Layout,
  survey: Survey,
  observer: FitObserver,
): HazardModel['defaultEvent'] {
  if (treatments.default === 'kept') return specification.fallback.defaultEvent;
  if (specification.defaultEvent === 'exit') return { kind: 'exit' };
  if (survey.lateLongAgo > 0)
    return { kind: '90-days', liquidatedShare: survey.lateAndLiquidated / survey.lateLongAgo };
  observer.warn(
    `No loan was 90 days late ${YEARS_TO_LIQUIDATE} or more years before the end, so all that are late are taken to end in a loss. Edit defaultEvent.liquidatedShare if you know better.`,
  );
  return { kind: '90-days', liquidatedShare: 1 };
}

/** The declarations of the covariates that the finished equations name. */
function covariatesUsed(
  { covariates, borrowed }: Layout,
  parts: ReturnType<typeof assemble>,
): Record<string, Factor[]> {
  const declared = { ...borrowed.prepay.covariates, ...borrowed.default.covariates, ...covariates };
  const stages = parts.heterogeneity.kind === 'ecml' ? [parts, parts.heterogeneity.firstStage] : [parts];
  const names = stages.flatMap((stage) => RISKS.flatMap((risk) => Object.keys(stage[risk].coefficients)));
  return Object.fromEntries(names.map((name) => [name, declared[name]]));
}

/** What the sample holds, and so what can be fitted to it. */
export function prepare(
  sample: LoanSample,
  wanted: Specification,
  chosen: ChosenTreatments,
  observer: FitObserver,
): { layout: Layout; survey: Survey } {
  const specification =
    chosen.default === 'kept' ? { ...wanted, defaultEvent: wanted.fallback.defaultEvent.kind } : wanted;
  if (specification.asPublished) observer.warn(LOOK_AHEAD_WARNING);
  const survey = surveyOf(sample, specification.measurement, specification.defaultEvent);
  checkSurvey(survey, observer);
  const treatments = chooseTreatments(specification, survey.events, chosen, observer);
  return { layout: layoutOf(specification, treatments, survey), survey };
}

/** The model file of the fitted parts. */
export function finishedModel<Statistics extends FitStatistics>(
  { layout, survey }: ReturnType<typeof prepare>,
  parts: ReturnType<typeof assemble>,
  statistics: Statistics,
  observer: FitObserver,
): FittedModel & { fit: Statistics } {
  const { specification } = layout;
  const [firstQuarter, lastQuarter] = [survey.firstQuarter, survey.lastQuarter].map(formatQuarter);
  const model: HazardModel = {
    format: 'woodhead-model',
    formatVersion: MODEL_FORMAT_VERSION,
    name: specification.name,
    description: `Fitted to ${statistics.loans.toLocaleString('en-US')} loans, ${firstQuarter} to ${lastQuarter}.`,
    measurement: layout.measurement,
    covariates: covariatesUsed(layout, parts),
    defaultEvent: defaultEventOf(layout, survey, observer),
    ...parts,
  };
  const fit = {
    firstQuarter,
    lastQuarter,
    loansNeverAtRisk: survey.loansNeverAtRisk,
    fallbacks: fallbackNames(survey.fallbacks),
    limits: specification.measurement.ranges,
    ...statistics,
  };
  return { ...parseModel(model, `The fitted model "${model.name}"`), fit };
}

/** Throws a `FitError` when no model can be fitted. Whatever else was amiss is in `fit.warnings`. */
export function calibrate(
  sample: LoanSample,
  wanted: Specification,
  { treatments = {}, estimator = estimateRisks, onProgress }: CalibrationOptions = {},
): FittedModel {
  const { warnings, observer } = collectWarnings(onProgress);
  const { layout, survey } = prepare(sample, wanted, treatments, observer);
  const { defaultEvent, asPublished: lookAhead } = layout.specification;
  const design = designOf(sample, layout.measurement, defaultEvent, columnsOf(layout));
  const { parts, estimate, groupTrials } = estimateLayout(design, layout, survey.events, observer, estimator);
  const facts = { equations: layout.treatments, lookAhead, groupTrials, warnings };
  return finishedModel({ layout, survey }, parts, statisticsOf(design, estimate, facts), observer);
}

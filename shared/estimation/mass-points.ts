// Fits 2 to 5 latent groups together with the equations, from several starts, and chooses how many.
import { type Block, exitCount } from './design.js';
import { DiscreteMixture } from './discrete-mixture.js';
import { bicOf, combine, type Estimate, estimateAt, type FitObserver, type Reporting } from './estimate.js';
import { type HazardFit, parameterNames } from './grouped-hazard.js';
import { LatentLikelihood } from './latent-likelihood.js';
import { type Maximum, maximize, SETTLED_DECREMENT } from './newton.js';
import { EXIT_NOUN, FitError } from './problems.js';
import type { Regressors } from './regressors.js';

const MOST_GROUPS = 5;
export const DEFAULT_STARTS = 4;

export interface GroupSearch {
  /** Null to add groups while that lowers the BIC. */
  groups: number | null;
  starts: number;
}

/** One number of groups that was tried. The likelihood is null when the groups could not be told apart. */
export interface GroupTrial {
  groups: number;
  logLikelihood: number | null;
  bic: number | null;
}

/** Groups are numbered from 1, fastest to prepay first. */
export const groupParameter = (group: number, what: string): string => `group${group + 1}.${what}`;

/** Where each start puts the new group: its log odds, then its log multipliers, all against the first group. */
const NEW_GROUPS = [
  [-1.5, -1.5, 0],
  [-1, 1, -1],
  [-1, -1, 1.5],
  [-3, -3, -1],
  [-3, 2, 0],
  [0, -0.5, -1.5],
  [-2, 0.5, 2],
  [1, -2, 0.5],
];

/** Every start gets a short run; only those that lead are run to the end. */
const SHORT_RUN = 10;
const LONG_RUN = 80;
/** Short runs see about this many blocks of a large sample, or more if they need the exits. */
const SHORT_RUN_BLOCKS = 200;
const SHORT_RUN_EXITS_A_PARAMETER = 30;
/** A maximum this far below the best one found is not worth reporting in its place. */
const SAME_LIKELIHOOD = 0.5;

/** Shares and multipliers, with each risk's multipliers averaging 1 and the intercepts taking up the difference. */
function groupsAt(point: Float64Array, first: number, risks: number) {
  const logs = [new Array<number>(risks + 1).fill(0)];
  for (let at = first; at < point.length; at += risks + 1) logs.push([...point.subarray(at, at + risks + 1)]);
  const odds = logs.reduce((sum, [log]) => sum + Math.exp(log), 0);
  const shares = logs.map(([log]) => Math.exp(log) / odds);
  const means = Array.from({ length: risks }, (_, risk) =>
    logs.reduce((sum, group, g) => sum + shares[g] * Math.exp(group[risk + 1]), 0),
  );
  const groups = logs.map((group, g) => [
    shares[g],
    ...means.map((mean, risk) => Math.exp(group[risk + 1]) / mean),
  ]);
  return { groups, means };
}

function reportingFor(
  equations: readonly Regressors[],
  firsts: readonly number[],
  at: Float64Array,
): Reporting {
  const read = (point: Float64Array) => groupsAt(point, firsts[equations.length], equations.length);
  const { groups } = read(at);
  const order = [...groups.keys()].sort((a, b) => groups[b][1] - groups[a][1]);
  const fields = ['share', ...equations.map(({ regression }) => regression.risk)];
  return {
    names: [
      ...equations.flatMap(parameterNames),
      ...order.flatMap((_, place) => fields.map((field) => groupParameter(place, field))),
    ],
    valuesAt(point) {
      const { groups, means } = read(point);
      const coefficients = equations.flatMap((equation, risk) => {
        const [intercept, ...slopes] = equation.unscaled(point, firsts[risk]);
        return [intercept + Math.log(means[risk]), ...slopes];
      });
      return [...coefficients, ...order.flatMap((group) => groups[group])];
    },
  };
}

function shortRunBlocks(equations: readonly Regressors[]): Block[] {
  const { blocks } = equations[0].design;
  const affordable = equations.map(
    ({ regression, width }) => exitCount(blocks, regression.risk) / (SHORT_RUN_EXITS_A_PARAMETER * width),
  );
  const stride = Math.max(Math.floor(Math.min(blocks.length / SHORT_RUN_BLOCKS, ...affordable)), 1);
  return blocks.filter((_, i) => i % stride === 0);
}

/** Adds one group to a solution with one fewer. The estimate is null if no start reaches a proper maximum. */
function addGroup(
  equations: readonly Regressors[],
  fewer: Float64Array,
  { groups, starts }: { groups: number; starts: number },
  observer: FitObserver,
): { point: Float64Array; estimate: Estimate | null } {
  const { design } = equations[0];
  const mixture = new DiscreteMixture(groups, equations.length);
  const [quick, full] = [shortRunBlocks(equations), design.blocks].map(
    (blocks) => new LatentLikelihood(equations, mixture, blocks),
  );
  const run = (
    likelihood: LatentLikelihood,
    start: Float64Array,
    maxIterations: number,
    what: string,
  ): Maximum =>
    maximize(likelihood, start, {
      maxIterations,
      // A multiplier on its way to 0 takes long steps that gain nothing.
      tolerance: () => SETTLED_DECREMENT,
      onIteration: (iteration, value) => observer.progress(`${groups} groups, ${what}`, iteration, value),
    });
  const leaders = NEW_GROUPS.slice(0, starts)
    .map((group) => Float64Array.of(...fewer, ...group.slice(0, equations.length + 1)))
    .map((start, i) => run(quick, start, SHORT_RUN, `start ${i + 1} of ${starts}`))
    .sort((a, b) => b.value - a.value);
  let best = { point: leaders[0].point, value: -Infinity };
  for (const leader of leaders.slice(0, 2)) {
    const maximum = run(full, leader.point, LONG_RUN, 'best start');
    if (maximum.value > best.value) best = maximum;
    if (!maximum.converged || maximum.value < best.value - SAME_LIKELIHOOD) continue;
    const estimate = estimateAt(design, full, maximum, reportingFor(equations, full.firsts, maximum.point));
    if (estimate && isIdentified(estimate, design.loanCount)) return { point: maximum.point, estimate };
  }
  return { point: best.point, estimate: null };
}

/** Two groups that coincide leave a share that could be anything, and an empty one has not a single loan. */
function isIdentified({ names, values, covariance }: Estimate, loanCount: number): boolean {
  const isShare = (name: string) => /^group\d\.share$/.test(name);
  return names.every((name, i) => !isShare(name) || (covariance[i][i] < 1 && values[i] * loanCount >= 1));
}

function warnOfEdges(
  estimate: Estimate,
  fits: readonly HazardFit[],
  groups: number,
  observer: FitObserver,
): void {
  for (const { risk } of fits.map(({ regressors }) => regressors.regression)) {
    for (let group = 0; group < groups; group++) {
      if (estimate.values[estimate.names.indexOf(groupParameter(group, risk))] > 1e-3) continue;
      observer.warn(
        `Group ${group + 1} has next to no ${EXIT_NOUN[risk]}s. That multiplier is at its bound, and its standard error means nothing.`,
      );
    }
  }
}

/** `fits` are the equations without groups, which are the first point of every search. */
export function fitMassPoints(fits: readonly HazardFit[], search: GroupSearch, observer: FitObserver) {
  const equations = fits.map(({ regressors }) => regressors);
  const trialOf = (groups: number, estimate: Estimate | null): GroupTrial => ({
    groups,
    logLikelihood: estimate?.logLikelihood ?? null,
    bic: estimate && bicOf(estimate, equations[0].design),
  });
  const trials = [trialOf(1, combine(fits.map(({ estimate }) => estimate)))];
  const bicWith = (groups: number) => trials[groups - 1].bic ?? Infinity;
  let point: Float64Array = Float64Array.from(fits.flatMap((fit) => [...fit.point]));
  let chosen: { groups: number; estimate: Estimate } | null = null;

  for (let groups = 2; groups <= (search.groups ?? MOST_GROUPS); groups++) {
    const added = addGroup(equations, point, { groups, starts: search.starts }, observer);
    const { estimate } = added;
    point = added.point;
    trials.push(trialOf(groups, estimate));
    const improves = bicWith(groups) < bicWith(groups - 1);
    const wanted = search.groups === null ? groups === 2 || improves : groups === search.groups;
    if (estimate && wanted) chosen = { groups, estimate };
    if (search.groups === null && !improves) break;
  }
  if (!chosen) {
    throw new FitError(
      'no-convergence',
      `The fit of ${trials.length} latent groups did not converge: from ${search.starts} starts, the groups merged, emptied or ran off.`,
      `These loans do not support that many. Use ${trials.length > 2 ? 'fewer --groups' : '--heterogeneity none'}, or more --starts.`,
    );
  }
  const { groups } = chosen;
  const better = trials.find((trial) => bicWith(trial.groups) < bicWith(groups));
  if (better)
    observer.warn(
      `By BIC, ${better.groups === 1 ? 'a single group fits' : `${better.groups} groups fit`} these loans better than ${groups}.`,
    );
  warnOfEdges(chosen.estimate, fits, groups, observer);
  return { ...chosen, trials };
}

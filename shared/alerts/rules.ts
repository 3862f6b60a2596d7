import { z } from 'zod';
import { WoodheadError } from '../errors.js';
import { MAX_WINDOW_DAYS } from '../portfolio/ledger.js';
import { RULE_KINDS, SEVERITIES } from './alert.js';

const common = {
  id: z.string().regex(/^[\w.-]{1,64}$/, 'Expected up to 64 letters, digits, dots and hyphens'),
  enabled: z.boolean().default(true),
  severity: z.enum(SEVERITIES).default('warning'),
};

const aimed = {
  ...common,
  scope: z.enum(['pool', 'book']).default('pool'),
  /** Null is every pool or book, but for those that another rule of the same kind names. */
  target: z.string().min(1).max(200).nullable().default(null),
};

const points = (usual: number) => z.number().positive().max(100).default(usual);
const windowDays = (usual: number) => z.int().min(1).max(MAX_WINDOW_DAYS).default(usual);
const hours = (usual: number) => z.number().positive().max(100_000).default(usual);

export const ruleSchema = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('price-move'), ...aimed, points: points(2), windowDays: windowDays(7) }),
  z.strictObject({ kind: z.literal('price-drift'), ...aimed, points: points(1), windowDays: windowDays(30) }),
  z.strictObject({ kind: z.literal('quote-gap'), ...aimed, points: points(1) }),
  z.strictObject({ kind: z.literal('challenger-gap'), ...aimed, points: points(3) }),
  z.strictObject({
    kind: z.literal('terminations'),
    ...aimed,
    /** The change in speed that the test is tuned to, and the log likelihood ratio at which it fires. */
    shiftPercent: z.number().min(5).max(95).default(50),
    evidence: z.number().min(1).max(100).default(6),
  }),
  z.strictObject({
    kind: z.literal('stale-feed'),
    ...aimed,
    monthsBehind: z.int().min(1).max(1200).default(5),
    silentHours: hours(100 * 24),
  }),
  z.strictObject({
    kind: z.literal('stale-market'),
    ...common,
    /** Between the newest mortgage rate and the newest curve. */
    daysApart: z.int().min(1).max(3660).default(15),
    silentHours: hours(5 * 24),
  }),
  z.strictObject({ kind: z.literal('held-market-value'), ...common }),
]);

export type AlertRule = z.output<typeof ruleSchema>;
export type RuleOf<Kind extends AlertRule['kind']> = Extract<AlertRule, { kind: Kind }>;

/** Checks one rule that a person has typed, and fills in its defaults. */
export function parseRule(draft: { id: string; kind?: unknown }): AlertRule {
  const result = ruleSchema.safeParse(draft);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const refuse = (problem: string) => new WoodheadError('usage', `The rule "${draft.id}"${problem}.`);
  if (issue.path[0] === 'kind')
    throw refuse(`: "${draft.kind}" is not a kind. Expected one of ${RULE_KINDS.join(', ')}`);
  if (issue.code !== 'unrecognized_keys') throw refuse(`, ${issue.path.join('.')}: ${issue.message}`);
  const fields = Object.keys(ruleSchema.parse({ id: 'any', kind: draft.kind }));
  throw refuse(`: a ${draft.kind} rule has no "${issue.keys[0]}". Its fields are ${fields.join(', ')}`);
}

/** On from the start. A rule with the same id replaces one, and removing that rule brings it back. */
export const DEFAULT_RULES: readonly AlertRule[] = [
  { id: 'price-move', kind: 'price-move' },
  { id: 'book-price-move', kind: 'price-move', scope: 'book', points: 1 },
  { id: 'price-drift', kind: 'price-drift' },
  { id: 'book-price-drift', kind: 'price-drift', scope: 'book', points: 0.5 },
  { id: 'quote-gap', kind: 'quote-gap' },
  { id: 'challenger-gap', kind: 'challenger-gap', severity: 'info' },
  { id: 'terminations', kind: 'terminations' },
  { id: 'stale-feed', kind: 'stale-feed' },
  { id: 'stale-market', kind: 'stale-market', severity: 'critical' },
  { id: 'held-market-value', kind: 'held-market-value', severity: 'critical' },
].map((rule) => ruleSchema.parse(rule));

/** A null rule removes the one with that id. */
export interface RuleChange {
  id: string;
  rule: AlertRule | null;
}

/** The defaults, as the changes so far have left them. */
export class RuleBook {
  private readonly own = new Map<string, AlertRule>();

  apply({ id, rule }: RuleChange): void {
    if (rule) this.own.set(id, rule);
    else this.own.delete(id);
  }

  isOwn(id: string): boolean {
    return this.own.has(id);
  }

  /** In order of id. */
  get rules(): AlertRule[] {
    const kept = DEFAULT_RULES.filter(({ id }) => !this.own.has(id));
    return [...kept, ...this.own.values()].sort((a, b) => (a.id < b.id ? -1 : 1));
  }
}

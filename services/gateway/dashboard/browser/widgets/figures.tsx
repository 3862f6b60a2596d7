import type { ComponentChild } from 'preact';
import { type NumberFormat, orMissing, sumOf } from '../text/numbers.js';
import { Flash, signClass } from './cells.js';

export interface Figure {
  label: string;
  value: number | null | undefined;
  format: NumberFormat;
  unit?: string;
  help?: string;
  emphasis?: 'flash' | 'sign';
}

function Amount({ value = null, format, unit, emphasis }: Figure) {
  const text = orMissing(value, format);
  return (
    <dd class={emphasis === 'sign' ? signClass(text) : ''}>
      {emphasis === 'flash' ? <Flash value={value} text={text} /> : text}
      {unit && value !== null && <span class="unit"> {unit}</span>}
    </dd>
  );
}

/** `headline` sets them large, in a row; `facts` lists them, name to the left and figure to the right. */
export const Figures = ({ kind, figures }: { kind: 'headline' | 'facts'; figures: readonly Figure[] }) => (
  <dl class={kind}>
    {figures.map((figure) => (
      <div key={figure.label} title={figure.help}>
        <dt>{figure.label}</dt>
        <Amount {...figure} />
      </div>
    ))}
  </dl>
);

export const Facts = ({ facts }: { facts: readonly (readonly [string, ComponentChild])[] }) => (
  <dl class="facts">
    {facts.map(([label, text]) => (
      <div key={label}>
        <dt>{label}</dt>
        <dd>{text}</dd>
      </div>
    ))}
  </dl>
);

/** Parts and their total: gains to the right of a centre line and losses to its left, all on one scale. */
export function SignedBars({
  parts,
  format,
}: {
  parts: readonly (readonly [string, number])[];
  format: NumberFormat;
}) {
  const rows = [...parts, ['Total', sumOf(parts, ([, amount]) => amount)] as const];
  const largest = Math.max(...rows.map(([, amount]) => Math.abs(amount)), Number.MIN_VALUE);
  return (
    <dl class="facts bars">
      {rows.map(([label, amount]) => {
        const sign = signClass(format(amount));
        return (
          <div key={label}>
            <dt>{label}</dt>
            <dd class={sign}>
              <span class="track" aria-hidden="true">
                {sign && <span style={{ width: `${(50 * Math.abs(amount)) / largest}%` }} />}
              </span>
              <span class="amount">{format(amount)}</span>
            </dd>
          </div>
        );
      })}
    </dl>
  );
}

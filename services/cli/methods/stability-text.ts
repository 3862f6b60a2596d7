import type { Stability } from '../../../shared/estimation/stability/fits.js';
import {
  driftSentence,
  groupTable,
  intervalTable,
  parameterTable,
  spreadTable,
  testSentence,
  type TextTable,
} from '../../../shared/formats/reports/stability-tables.js';
import type { PricedDrift } from '../../../shared/model-risk.js';
import { formatTable, plainText } from '../output.js';

const laidOut = ({ caption, columns, rows }: TextTable): string =>
  `${caption}:\n${formatTable(columns, rows)}`;

export function stabilityText(stability: Stability, drift: PricedDrift | null): string {
  const tables = [groupTable(stability), parameterTable(stability)];
  if (drift) tables.push(spreadTable(stability, drift), intervalTable(drift));
  const sentences = [testSentence(stability), ...(drift ? [driftSentence(drift)] : [])];
  return [...tables.map(laidOut), sentences.map((text) => `${plainText(text)}\n`).join('')].join('\n');
}

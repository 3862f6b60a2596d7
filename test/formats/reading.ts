// Writes small invented files and reads them back.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { readInputs } from '../../shared/formats/inputs.js';
import { parseMonth } from '../../shared/mortgage/calendar.js';
import { historyOf } from '../../shared/mortgage/history.js';
import { addEvent, emptyRecord } from '../../shared/mortgage/record.js';
import { scratchFolder } from '../support/cli.js';

export const month = (text) => parseMonth(text);

export function folderOf(files) {
  const folder = scratchFolder();
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  return folder;
}

export const fileOf = (contents, name = 'tape.csv') => join(folderOf({ [name]: contents }), name);

export async function readPaths(paths, options = {}) {
  const inputs = readInputs(paths, options);
  const [events, observations, rejections, records] = [[], [], [], new Map()];
  const [positions, quotes] = [[], []];
  for await (const batch of inputs) {
    positions.push(...(batch.positions ?? []));
    quotes.push(...(batch.quotes ?? []));
    events.push(...batch.loanEvents);
    observations.push(...batch.observations);
    rejections.push(...batch.rejections);
  }
  for (const event of events) {
    if (!records.has(event.loanId)) records.set(event.loanId, emptyRecord(event.loanId));
    addEvent(records.get(event.loanId), event);
  }
  return {
    events,
    observations,
    positions,
    quotes,
    rejections,
    summary: inputs.summary,
    terms: events.map(({ terms }) => terms),
    reports: events.map(({ report }) => report),
    notes: inputs.summary.files.flatMap(({ notes }) => notes).join(' '),
    history: (loanId, asOf = '2100-01') => historyOf(records.get(loanId), month(asOf)),
  };
}

export const read = (contents, options = {}, name = 'tape.csv') =>
  readPaths([fileOf(contents, name)], options);
export const readFolder = (files, options = {}) => readPaths([folderOf(files)], options);

export const csv = (rows, separator = ',') => rows.map((cells) => `${cells.join(separator)}\n`).join('');

const LOAN = {
  note_rate: '6.5',
  original_balance: '200000',
  term_months: '360',
  first_payment_month: '2019-12',
  ltv: '80',
  state: 'OH',
};

/** A tape of sound loans with these cells changed. A column set to undefined is left out. */
export function tape(changes, separator = ',') {
  const rows = changes.map((change, i) => ({ loan_id: `L${i + 1}`, ...LOAN, ...change }));
  const header = Object.keys(rows[0]).filter((name) => rows[0][name] !== undefined);
  const cell = (text = '') => (text.includes(separator) ? `"${text}"` : text);
  return csv([header, ...rows.map((row) => header.map((name) => cell(row[name])))], separator);
}

export const column = (name, cells, rest = {}) => tape(cells.map((cell) => ({ ...rest, [name]: cell })));

export const zip = (files, level = 6) =>
  zipSync(
    Object.fromEntries(
      Object.entries(files).map(([name, data]) => [name, typeof data === 'string' ? strToU8(data) : data]),
    ),
    { level },
  );

export const STYLE = { date: 1, percent: 2, sixDigits: 3, monthYear: 4 };

function cellXml(cell, reference) {
  if (cell === '') return '';
  if (typeof cell === 'string') return `<c r="${reference}" t="inlineStr"><is><t>${cell}</t></is></c>`;
  if (cell.xml) return `<c r="${reference}" ${cell.xml}</c>`;
  return `<c r="${reference}" s="${cell.style ?? 0}"><v>${cell.value ?? cell}</v></c>`;
}

/** An .xlsx file. A cell is text, a number, `{ value, style }` or `{ xml }`; a title that starts with a dot is hidden. */
export function workbook(sheets, properties = '') {
  const titles = Object.keys(sheets);
  const letters = (i) => (i < 26 ? '' : letters(Math.floor(i / 26) - 1)) + String.fromCharCode(65 + (i % 26));
  const rowXml = (cells, r) =>
    `<row r="${r + 1}">${cells.map((cell, c) => cellXml(cell, letters(c) + (r + 1))).join('')}</row>`;
  const sheetTag = (title, i) =>
    `<sheet name="${title}" r:id="r${i}"${title.startsWith('.') ? ' state="hidden"' : ''}/>`;
  return zip({
    'xl/workbook.xml': `<workbook><workbookPr ${properties}/><sheets>${titles.map(sheetTag).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${titles.map((_, i) => `<Relationship Id="r${i}" Target="worksheets/${i}.xml"/>`).join('')}</Relationships>`,
    'xl/styles.xml': `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="000000"/><numFmt numFmtId="165" formatCode="[$-409]mmm\\-yy;@"/></numFmts><cellXfs>${[0, 14, 10, 164, 165].map((id) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs></styleSheet>`,
    ...Object.fromEntries(
      titles.map((title, i) => [
        `xl/worksheets/${i}.xml`,
        `<worksheet><sheetData>${sheets[title].map(rowXml).join('')}</sheetData></worksheet>`,
      ]),
    ),
  });
}

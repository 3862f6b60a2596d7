// Reading speed and memory, on simulated files of 5 million rows. Each is read in a process of its own.
import { execFileSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readInputs } from '../shared/formats/inputs.js';
import { formatMonth, type Month, monthOf } from '../shared/mortgage/calendar.js';
import type { Figure } from './figure.js';

const FULL_ROWS = 5_000_000;
const MONTHS_A_LOAN = 50;
const FIRST_MONTH = monthOf(2015, 1);
const STATES = ['CA', 'TX', 'FL', 'NY', 'OH', 'WA', 'GA'];

interface Row {
  id: number;
  rate: string;
  original: number;
  balance: string;
  state: string;
  month: Month;
}

const monthYear = (month: Month): string => formatMonth(month).replace(/(\d+)-(\d+)/, '$2$1');

const LAYOUTS: { name: string; header: string; line(row: Row): string }[] = [
  {
    name: 'tape',
    header:
      'loan_id,pool_id,note_rate,original_balance,term_months,first_payment_month,ltv,state,credit_score,dti,report_month,current_balance,months_delinquent,status\n',
    line: ({ id, rate, original, balance, state, month }) =>
      `${id},P${id % 40},${rate},${original},360,2015-01,80,${state},740,35,${formatMonth(month)},${balance},0,active`,
  },
  {
    name: 'Fannie Mae legacy performance',
    header: '',
    line: ({ id, rate, balance, month }) =>
      `${id}|${formatMonth(month).replace(/(\d+)-(\d+)/, '$2/01/$1')}||${rate}|${balance}|12|348|348|12/2044|19820|0|N${'|'.repeat(19)}`,
  },
  {
    name: 'Fannie Mae 108-column',
    header: '',
    line: ({ id, rate, original, balance, state, month }) =>
      `|${id}|${monthYear(month)}|R|Other|Other||${rate}|${rate}|${original}.00||${balance}|360|112014|012015|12|348|348|122044|80|80|1|35|740||N|P|SF|1|P|${state}|17140|452||FRM|N|N|||00||N${'|'.repeat(66)}`,
  },
];

function writeRows(path: string, { header, line }: (typeof LAYOUTS)[number], rowCount: number): void {
  const file = openSync(path, 'w');
  let text = header;
  for (let i = 0; i < rowCount; i++) {
    const [loan, age] = [Math.floor(i / MONTHS_A_LOAN), i % MONTHS_A_LOAN];
    const original = 100_000 + (loan % 400) * 1000;
    const [rate, balance] = [(3 + (loan % 32) / 8).toFixed(3), (original * (1 - age / 601)).toFixed(2)];
    text += `${line({ id: 1e11 + loan, rate, original, balance, state: STATES[loan % STATES.length], month: FIRST_MONTH + age })}\n`;
    if (text.length < 1 << 20 && i < rowCount - 1) continue;
    writeFileSync(file, text);
    text = '';
  }
  closeSync(file);
}

/** Peak resident memory is taken after a fifth of the rows and after all of them. */
async function measure(path: string, rowCount: number) {
  const start = process.cpuUsage();
  let [events, earlyKilobytes] = [0, 0];
  for await (const { loanEvents } of readInputs([path])) {
    events += loanEvents.length;
    if (events >= rowCount / 5) earlyKilobytes ||= process.resourceUsage().maxRSS;
  }
  if (events !== rowCount) throw new Error(`${events} of ${rowCount} rows were read.`);
  const { user, system } = process.cpuUsage(start);
  return {
    cpuSeconds: (user + system) / 1e6,
    earlyMegabytes: earlyKilobytes / 1024,
    megabytes: process.resourceUsage().maxRSS / 1024,
  };
}

const THIS_FILE = fileURLToPath(import.meta.url);
if (process.argv[1] === THIS_FILE)
  console.log(JSON.stringify(await measure(process.argv[2], Number(process.argv[3]))));

export async function run({ scale }: { scale: number }): Promise<Figure[]> {
  const rowCount = Math.ceil(FULL_ROWS * scale);
  const folder = mkdtempSync(join(tmpdir(), 'woodhead-bench-'));
  try {
    return LAYOUTS.flatMap((layout) => {
      const path = join(folder, 'loans.txt');
      writeRows(path, layout, rowCount);
      const output = execFileSync(process.execPath, [THIS_FILE, path, String(rowCount)], {
        encoding: 'utf8',
      });
      const { cpuSeconds, earlyMegabytes, megabytes }: Awaited<ReturnType<typeof measure>> =
        JSON.parse(output);
      const [rows, speed] = [rowCount, Math.round(rowCount / cpuSeconds)].map((count) =>
        count.toLocaleString('en-US'),
      );
      return [
        {
          name: `${layout.name}, speed`,
          measured: `${speed} rows a CPU second (${rows} rows in ${cpuSeconds.toFixed(1)} s)`,
        },
        {
          name: `${layout.name}, peak memory`,
          measured: `${megabytes.toFixed(0)} MB after ${rows} rows, ${earlyMegabytes.toFixed(0)} MB after a fifth of them`,
          target: {
            text: 'flat: under 25% more for five times the rows',
            met: megabytes < 1.25 * earlyMegabytes,
          },
        },
      ];
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

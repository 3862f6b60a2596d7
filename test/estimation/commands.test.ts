import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Random } from '../../shared/rates/random.js';
import { cleanEnvironment, WOODHEAD, woodhead, woodheadJson } from '../support/cli.js';

const folder = mkdtempSync(join(tmpdir(), 'woodhead-'));
const at = (name) => join(folder, name);
const written = (name, lines) => (writeFileSync(at(name), `${lines.join('\n')}\n`), at(name));
const book = [at('loans'), '--market', at('market')];

beforeAll(async () => {
  const size = ['--loans', '1200', '--pools', '6', '--first-vintage', '2015-01', '--last-vintage', '2019-12'];
  await woodheadJson(['simulate', '--out', folder, '--reports', 'outcomes', ...size]);
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

describe('loans', () => {
  test('a calibrated file is tracked, and expects the prepayments that happened', async () => {
    const { code, stdout } = await woodhead([
      'calibrate',
      ...book,
      '--model',
      'burnout',
      '--baseline',
      'flexible',
      '--out',
      at('new/model.json'),
    ]);
    expect(code).toBe(0);
    expect(stdout).toMatch(/missedOpportunities +-?\d.*Log likelihood.*AIC.*BIC/s);
    const { loans } = await woodheadJson(['loans', ...book, '--model', at('new/model.json')]);
    const sum = (field) => loans.reduce((total, { prepay }) => total + prepay[field], 0);
    expect(sum('expected') / sum('actual')).toBeCloseTo(1, 1.5);
  });

  test('a quarter that is not over is left out', async () => {
    const { fit } = await woodheadJson(['calibrate', ...book, '--as-of', '2023-08']);
    expect(fit.lastQuarter).toBe('2023Q2');
  });

  test('weights come from a table, and every loan needs one', async () => {
    const rows = Array.from({ length: 1200 }, (_, i) => `S${String(i + 1).padStart(9, '0')},${i % 3}`);
    const { fit } = await woodheadJson([
      'calibrate',
      ...book,
      '--weights',
      written('weights.csv', ['loan_id,weight', ...rows]),
    ]);
    expect(fit).toMatchObject({ loans: 800, covarianceKind: 'robust' });
    const short = await woodhead([
      'calibrate',
      ...book,
      '--weights',
      written('short.csv', ['loan_id,weight', ...rows.slice(1)]),
    ]);
    expect(short).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('no weight for 1 loan, such as S000000001'),
    });
  });

  test('a market value that is held back is named, and can be accepted', async () => {
    const header = 'series,region,tenor_months,date,value';
    const typo = written('typo.csv', [header, 'unemployment,US,,2020-06-15,56']);
    const args = ['calibrate', ...book, '--market', typo, '--model', 'options'];
    expect((await woodhead(args)).stderr).toMatch(/56 of 2020-06-15 is held back/);
    expect(await woodhead([...args, '--accept-market-jumps'])).toMatchObject({
      code: 0,
      stderr: expect.not.stringContaining('held back'),
    });
  });

  test('a backtest prints its ranking and writes its report', async () => {
    const models = ['--model', 'burnout', '--as-is', 'ecml'];
    const result = await woodheadJson([
      'backtest',
      ...book,
      ...models,
      '--fit-through',
      '2021Q2',
      '--out',
      at('report.html'),
    ]);
    expect(result.fitThrough).toBe('2021Q2');
    expect(result.models.map(({ name }) => name).sort()).toEqual(['burnout', 'ecml (as is)']);
    expect(readFileSync(at('report.html'), 'utf8')).toContain('CPR by quarter');
  });

  test.each([
    [['calibrate', ...book, '--model', 'clever'], 5, 'neither a model file nor one of'],
    [['calibrate', ...book, '--pool', 'X'], 2, 'no loan is in "X"'],
    [['calibrate', ...book, '--risk', 'prepay'], 2, '--risk applies only to a panel'],
    [['calibrate', ...book, '--out', folder], 2, 'is not a file'],
    [['calibrate', ...book, '--out', `${at('absent')}/`], 2, 'is not a file'],
    [['calibrate', at('loans')], 4, 'no mortgage rate'],
    [['threshold', at('loans')], 5, 'no mortgage rate'],
  ])('a mistake gets a message: %#', async (args, code, message) => {
    expect(await woodhead(args)).toMatchObject({ code, stderr: expect.stringContaining(message) });
  });
});

describe('a panel', () => {
  const HEADER = 'loan_id,period,age,prepay,default,score,twice,leak,state';
  const rows = [];
  const random = new Random(5);
  for (let loan = 1; loan <= 1500; loan++) {
    const score = random.normal();
    for (let period = 1, ended = false; period <= 8 && !ended; period++) {
      const prepay = random.uniform() < -Math.expm1(-0.1 * Math.exp(0.5 * score));
      const fail = !prepay && random.uniform() < 0.01;
      ended = prepay || fail;
      rows.push(
        [
          loan,
          period,
          period + 4,
          +prepay,
          +fail,
          score.toFixed(4),
          (2 * score.toFixed(4)).toFixed(4),
          +prepay,
          'CA',
        ].join(),
      );
    }
  }
  const panel = written('panel.csv', [HEADER, ...rows]);
  const fit = (path, ...flags) => woodheadJson(['calibrate', path, '--covariates', 'score', ...flags]);

  test('is fitted with its own covariates, and its file is refused for pricing with the reason', async () => {
    const model = await fit(panel, '--out', at('panel.json'));
    expect(model).toMatchObject({ format: 'woodhead-panel-model', formatVersion: 1 });
    expect(Math.abs(model.prepay.coefficients.score - 0.5)).toBeLessThan(
      3 * model.prepay.standardErrors.score,
    );
    const priced = await woodhead(['price', ...book, '--model', at('panel.json')]);
    expect(priced).toMatchObject({
      code: 5,
      stderr: expect.stringContaining('fitted to a panel with its own covariates'),
    });
  });

  test('gives the same fit in any order and with repeats, and lists each row that it sets aside', async () => {
    const ended = rows.find((row) => row.split(',')[3] === '1').split(',')[0];
    const bad = [
      `${ended},20,24,0,0,1,2,0,CA`,
      '1,1,5,0,0,9,18,0,CA',
      '9000,1,5,1,1,0,0,0,CA',
      '9001,1,5,0,0,,0,0,CA',
      '9002,1,-1,0,0,0,0,0,CA',
    ];
    const messy = written('messy.csv', [HEADER, ...rows.toReversed(), rows[7], ...bad]);
    const [clean, model] = await Promise.all([fit(panel), fit(messy, '--set-aside', at('aside.csv'))]);
    expect(model.fit.periods).toBe(rows.length);
    expect(model.prepay.coefficients.score).toBeCloseTo(clean.prepay.coefficients.score, 6);
    const aside = readFileSync(at('aside.csv'), 'utf8');
    for (const reason of [
      'The loan ended on line',
      'other values for this loan and period',
      'both prepays and defaults',
      'needs its score',
      '-1 periods old',
    ])
      expect(aside).toContain(reason);
  });

  test('has its report written though the reader of the output has gone', async () => {
    const args = [WOODHEAD, 'cox', panel, '--covariates', 'score', '--report', at('piped.html')];
    const child = spawn(process.execPath, args, {
      env: cleanEnvironment(),
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    child.stdout.destroy();
    await once(child, 'exit');
    expect(readFileSync(at('piped.html'), 'utf8')).toContain('Woodhead Cox regression');
  });

  test('with no covariates named takes every usable column of numbers', async () => {
    const { prepay, fit } = await woodheadJson(['calibrate', panel, '--risk', 'prepay']);
    expect(Object.keys(prepay.coefficients)).toEqual(['score']);
    expect(fit.warnings).toEqual([
      expect.stringContaining('twice is collinear'),
      expect.stringContaining('leak separates'),
    ]);
  });

  test.each([
    [['--covariates', 'score,twice'], 5, 'twice is collinear with score'],
    [['--covariates', 'score,leak'], 5, 'leak separates'],
    [['--covariates', 'height'], 2, 'has no column "height"'],
    [['--model', 'ecml'], 2, 'covariate called missedOpportunities'],
    [['--model', 'modern'], 2, 'is a panel with its own'],
    [['--out', panel], 2, 'is one of the inputs'],
  ])('a mistake gets a message: %j', async (flags, code, message) => {
    expect(await woodhead(['calibrate', panel, ...flags])).toMatchObject({
      code,
      stderr: expect.stringContaining(message),
    });
  });
});

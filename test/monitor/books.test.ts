import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { PRICE_CAUSES } from '../../shared/portfolio/ledger.js';
import { Positions } from '../../shared/portfolio/positions.js';
import { position, Watch } from './watch.js';

const parts = ({ explanation }) =>
  Object.fromEntries(Object.entries(explanation).filter(([, amount]) => amount !== 0));

describe('value', () => {
  test('a face amount and a share are both carried at the factor and the price', () => {
    const { book } = new Watch()
      .open('A', { price: 102, accruedInterest: 0.25 })
      .hold()
      .hold({ lotId: 'x', originalFace: null, sharePercent: 25 });
    expect(book.positions).toMatchObject([
      { originalFace: 1e6, sharePercent: 10, factor: 0.8, currentFace: 800_000, marketValue: 816_000 },
      { originalFace: 2.5e6, sharePercent: 25, currentFace: 2e6, marketValue: 2_040_000 },
    ]);
    expect(book).toMatchObject({
      currentFace: 2.8e6,
      marketValue: 2_856_000,
      accruedInterest: 7000,
      standardError: 280,
    });
  });

  test('a position in a pool with no price is counted, left out of the totals, and valued once there is one', () => {
    const watch = new Watch().open('A').hold().hold({ poolId: 'B' });
    expect(watch.book).toMatchObject({
      marketValue: 800_000,
      positionCount: 2,
      coverage: { unpricedCount: 1 },
    });
    watch.open('B', { marketTime: '2020-02-28', reportedShare: 0.5, latestReportMonth: '2020-01' });
    expect(watch.book.marketValue).toBe(1_600_000);
    expect(watch.book.coverage).toMatchObject({
      unpricedCount: 0,
      oldestMarketTime: '2020-02-28',
      newestMarketTime: '2020-03-02',
      oldestReportMonth: '2020-01',
      reportedShare: 0.75,
    });
    expect(watch.price('B', {}, { price: null, withdrawn: true }).book.coverage.unpricedCount).toBe(1);
  });

  test('closing the last position removes the book, and an older statement does not bring it back', () => {
    const watch = new Watch()
      .open()
      .hold({ revision: 5 })
      .hold({ originalFace: 0, revision: 6 })
      .hold({ revision: 4 });
    expect(watch.books.log.map(({ positionCount }) => positionCount)).toEqual([1, 0]);
  });

  test('positions come to the same in any order and with any repeats', () => {
    const statement = fc.record({
      poolId: fc.constantFrom('A', 'B'),
      originalFace: fc.nat(3),
      revision: fc.nat(2),
    });
    const folded = (statements) => {
      const positions = new Positions();
      for (const each of statements) positions.add(position(each));
      return positions.in('Desk');
    };
    const shuffled = fc
      .array(statement)
      .chain((all) =>
        fc.tuple(fc.constant(all), fc.shuffledSubarray([...all, ...all], { minLength: 2 * all.length })),
      );
    fc.assert(
      fc.property(shuffled, ([all, again]) => void expect(folded(again)).toEqual(folded(all))),
      { seed: 1 },
    );
  });

  test('a restart publishes no book again, and a late older price changes nothing', () => {
    const watch = new Watch().open().hold({ costPrice: 99 });
    const older = watch.prices.get('A');
    watch.price('A', { rates: 1 }, { marketTime: '2020-03-03' }).analyse('A');
    const count = watch.books.log.length;
    watch.send(() => watch.keeper.addPrice(older)).restart();
    expect(watch.books.log).toHaveLength(count);
  });
});

describe('profit', () => {
  test('a premium pool loses its premium on what is paid down, and gains from rates on the rest', () => {
    const watch = new Watch().open('A', { price: 104 }).hold({ costPrice: 103, costFactor: 0.9 });
    watch.price('A', { rates: 1.5, loanEvents: -0.5 }, { balance: 7e6, marketTime: '2020-03-03' });
    expect(parts(watch.book.profit)).toEqual({
      paydown: -6000,
      entry: 7000,
      rates: 10_500,
      loanEvents: -3500,
    });
    // 700,000 worth 105 and 200,000 back at par, for 900,000 bought at 103.
    expect(watch.book.profit.total).toBe(735_000 + 200_000 - 927_000);
    expect(parts(watch.book.dayProfit)).toEqual({ paydown: -4000, rates: 10_500, loanEvents: -3500 });
  });

  test("the day's profit starts again with each market day", () => {
    const watch = new Watch().open().hold().price('A', { rates: 1 }, { marketTime: '2020-03-03' });
    watch.price('A', { economy: 0.5 }).price('A', { mortgageSpread: -0.25 }, { marketTime: '2020-03-04' });
    expect(parts(watch.book.dayProfit)).toEqual({ mortgageSpread: -2000 });
    expect(watch.book.profit.total).toBe(10_000);
  });

  test('a position takes no credit for moves before it was held', () => {
    const { book } = new Watch()
      .open()
      .price('A', { rates: 1 })
      .hold({ costPrice: 101 })
      .price('A', { economy: 0.5 });
    expect([parts(book.profit), parts(book.dayProfit)]).toEqual([{ economy: 4000 }, { economy: 4000 }]);
  });

  test('a short position loses when the price rises', () => {
    expect(new Watch().open().hold({ originalFace: -1e6 }).price('A', { rates: 1 }).book.profit.total).toBe(
      -8000,
    );
  });

  test('an interest-only strip gets nothing back from a paydown', () => {
    const watch = new Watch();
    expect(
      parts(
        watch.open('A', { price: 20, strip: 'interest-only' }).hold().price('A', {}, { balance: 7e6 }).book
          .profit,
      ),
    ).toEqual({ paydown: -20_000 });
  });

  test('a pool that pays off leaves no value, and the whole discount as profit', () => {
    const watch = new Watch().open().hold({ costPrice: 98 });
    const { book } = watch.price(
      'A',
      {},
      { price: null, standardError: null, explanation: null, balance: 0, loanCount: 0 },
    );
    expect(book).toMatchObject({ marketValue: 0, positions: [{ status: 'paid-off' }] });
    expect(parts(book.profit)).toEqual({ paydown: 16_000 });
  });

  test('a move across a restart of the pricer is unexplained', () => {
    const watch = new Watch()
      .open()
      .hold()
      .price('A', {}, { price: 101, previousPrice: null, explanation: null });
    expect(parts(watch.price('A', { rates: 0.5 }).book.profit)).toEqual({ unexplained: 8000, rates: 4000 });
  });

  test('half of a first tape is no basis for profit', () => {
    const watch = new Watch().hold().price('A', {}, { originalBalance: 4e6, balance: 2e6 }).count('A');
    watch.price('A', { loanEvents: 3 }, { originalBalance: 10e6, balance: 8e6 }).count('A').wait();
    expect(watch.book).toMatchObject({
      profit: { total: 0 },
      dayProfit: { total: 0 },
      positions: [{ costPrice: 103 }],
    });
  });

  test('the causes sum to the profit, and it does not depend on which prices were missed', () => {
    const step = fc.record({
      cause: fc.constantFrom(...PRICE_CAUSES),
      points: fc.double({ min: -2, max: 2, noNaN: true }),
      paid: fc.nat(99_999),
      isMissed: fc.boolean(),
    });
    const held = { originalFace: 1_234_567, costPrice: 99.37, costFactor: 0.83 };
    fc.assert(
      fc.property(fc.array(step, { maxLength: 8 }), (steps) => {
        const [whole, gappy] = [new Watch().open().hold(held), new Watch().open().hold(held)];
        steps.forEach(({ cause, points, paid, isMissed }, i) => {
          whole.price(
            'A',
            { [cause]: points },
            { balance: whole.prices.get('A').balance - paid, marketTime: `2020-03-1${i >> 1}` },
          );
          if (!isMissed || i === steps.length - 1) gappy.keeper.addPrice(whole.prices.get('A'));
        });
        const [a, b] = [whole.book, gappy.wait(0).book];
        expect([b.marketValue, b.profit.total]).toEqual([a.marketValue, a.profit.total]);
        expect(a.profit.explanation.unexplained).toBeCloseTo(0, 1);
        for (const { total, explanation } of [a.profit, a.dayProfit, b.profit, b.dayProfit])
          expect(Object.values(explanation).reduce((sum, part) => sum + part)).toBeCloseTo(total, 4);
      }),
      { seed: 2, numRuns: 40 },
    );
  });
});

describe('risk', () => {
  const figures = {
    keyRateDurations: [
      { tenorYears: 2, duration: 1 },
      { tenorYears: 10, duration: 4 },
    ],
    rateScenarios: [{ shiftBp: 100, price: 94 }],
  };

  test('durations are weighted by value, shorts offset longs, and coverage is stated', () => {
    const watch = new Watch()
      .open('A')
      .open('B')
      .hold()
      .hold({ poolId: 'B', originalFace: -250_000 })
      .analyse('A', figures);
    expect(watch.book.risk).toMatchObject({ dv01: 400, effectiveDuration: 5, coveredShare: 0.8 });
    watch.analyse('B', { ...figures, effectiveDuration: 2 }).price('B', {});
    expect(watch.book.risk).toEqual({
      effectiveDuration: 6,
      dv01: 360,
      spreadDv01: 360,
      keyRates: [
        { tenorYears: 2, dv01: 60 },
        { tenorYears: 10, dv01: 240 },
      ],
      rateScenarios: [{ shiftBp: 100, profit: -36_000 }],
      coveredShare: 1,
      currentShare: 0.8,
    });
  });

  test('a quoted pool has its risk about the quote, and figures from before the quote are not used', () => {
    const watch = new Watch()
      .open()
      .hold()
      .analyse('A', figures)
      .price('A', {}, { quote: 95, quoteOasBp: 150 });
    expect(watch.book.risk.coveredShare).toBe(0);
    expect(watch.analyse('A', figures).book.risk).toMatchObject({
      dv01: 380,
      rateScenarios: [{ profit: -8000 }],
    });
  });

  test('a fully hedged book has no duration', () => {
    const { book } = new Watch().open().hold().hold({ lotId: 'hedge', originalFace: -1e6 }).analyse('A');
    expect(book.risk).toMatchObject({ effectiveDuration: null, dv01: 0 });
  });
});

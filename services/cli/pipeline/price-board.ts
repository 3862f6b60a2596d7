import type { PoolPrice } from '../../../shared/messaging/records/pool-price.js';
import { type Column, fixed, formatTable, print, whole } from '../output.js';

const SPARKS = '▁▂▃▄▅▆▇█';
const TRAIL_LENGTH = 16;
const FRAME_LINES = 6;

function sparkline(prices: readonly number[]): string {
  const [low, high] = [Math.min(...prices), Math.max(...prices)];
  return prices
    .map((price) => SPARKS[Math.round(((price - low) / (high - low || 1)) * (SPARKS.length - 1))])
    .join('');
}

/** Live prices in a terminal: redrawn in place there, and one table after another anywhere else. */
export class PriceBoard {
  private readonly trails = new Map<string, number[]>();
  private linesShown = 0;

  private readonly columns: Column<PoolPrice>[] = [
    { title: 'Pool', cell: ({ poolId }) => poolId, left: true },
    { title: 'Loans', cell: ({ loanCount }) => whole(loanCount) },
    { title: 'Rate', cell: ({ noteRatePercent }) => fixed(noteRatePercent, 2) },
    { title: 'W', cell: ({ missedOpportunities }) => fixed(missedOpportunities, 1) },
    { title: 'Price', cell: ({ price }) => fixed(price, 3) },
    { title: '+/-', cell: ({ standardError }) => fixed(standardError, 3) },
    { title: 'Change', cell: ({ poolId }) => this.changeOf(poolId) },
    { title: 'Recent', cell: ({ poolId }) => sparkline(this.trails.get(poolId) ?? []), left: true },
  ];

  constructor(private readonly url: string) {}

  show(prices: readonly PoolPrice[]): void {
    if (prices.length === 0) return;
    for (const { poolId, price } of prices)
      if (price !== null)
        this.trails.set(poolId, [...(this.trails.get(poolId) ?? []), price].slice(-TRAIL_LENGTH));
    const { isTTY, rows, columns } = process.stdout;
    const shown = isTTY && rows > FRAME_LINES ? prices.slice(0, rows - FRAME_LINES) : prices;
    const [{ marketTime, mortgageRatePercent, tenYearYieldPercent }] = prices;
    const lines = [
      '',
      `Simulated market of ${marketTime}: mortgage rate ${fixed(mortgageRatePercent, 2)}%, 10-year yield ${fixed(tenYearYieldPercent, 2)}%`,
      ...formatTable(this.columns, shown).trimEnd().split('\n'),
      `${shown.length < prices.length ? `${whole(prices.length - shown.length)} more pools` : 'Live'} at ${this.url}`,
    ];
    // A line that wrapped would throw out the count of lines to go back.
    const fitted = isTTY && columns > 0 ? lines.map((line) => line.slice(0, columns - 1)) : lines;
    print(`${isTTY && this.linesShown > 0 ? `\x1b[${this.linesShown}F\x1b[J` : ''}${fitted.join('\n')}\n`);
    this.linesShown = lines.length;
  }

  private changeOf(poolId: string): string {
    const trail = this.trails.get(poolId) ?? [];
    if (trail.length < 2) return '-';
    const change = trail[trail.length - 1] - trail[trail.length - 2];
    return `${change > 0 ? '+' : ''}${fixed(change, 3)}`;
  }
}

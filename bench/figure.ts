/** One measured result of a benchmark. */
export interface Figure {
  name: string;
  /** The result with its unit, and the raw measurements behind any ratio. */
  measured: string;
  /** Absent for a figure that is only reported. */
  target?: { text: string; met: boolean };
}

/** A file in this folder that exports `run` is a benchmark. `scale` multiplies its full size. */
export interface Benchmark {
  run(options: { scale: number }): Promise<Figure[]>;
}

let latest = 0;

/**
 * A number greater than any given before, and no less than the clock in microseconds, so that a later row, file or
 * feed wins. No reader makes a row in under a microsecond for long, so the count does not run ahead of the clock.
 */
export function nextRevision(): number {
  return (latest = Math.max(latest + 1, Date.now() * 1000));
}

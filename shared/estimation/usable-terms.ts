import type { FitObserver } from './estimate.js';
import { FitError } from './problems.js';

/** Tries a fit again without each term that it cannot estimate, with a warning. */
export function withUsableTerms<Fit>(
  terms: readonly string[],
  fit: (terms: readonly string[]) => Fit,
  observer: FitObserver,
): Fit {
  try {
    return fit(terms);
  } catch (error) {
    if (!(error instanceof FitError) || !terms.some((name) => name === error.term)) throw error;
    observer.warn(`${error.finding} It was left out.`);
    return withUsableTerms(
      terms.filter((name) => name !== error.term),
      fit,
      observer,
    );
  }
}

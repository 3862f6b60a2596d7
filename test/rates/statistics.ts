export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

export function covariance(xs, ys) {
  const [x, y] = [mean(xs), mean(ys)];
  return xs.reduce((sum, value, i) => sum + (value - x) * (ys[i] - y), 0) / (xs.length - 1);
}

export const deviation = (values) => Math.sqrt(covariance(values, values));

export const standardError = (values) => deviation(values) / Math.sqrt(values.length);

/** How many standard errors the mean of independent values lies from `expected`. */
export const errorsFrom = (values, expected) => Math.abs(mean(values) - expected) / standardError(values);

export function innerProduct(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

export function addMultiple(target: Float64Array, multiple: number, vector: Float64Array): void {
  for (let i = 0; i < vector.length; i++) target[i] += multiple * vector[i];
}

/** Gram-Schmidt, in order: the first vector keeps its direction. */
export function orthonormal(vectors: readonly Float64Array[]): Float64Array[] {
  const basis: Float64Array[] = [];
  for (const vector of vectors.map((original) => original.slice())) {
    for (const unit of basis) addMultiple(vector, -innerProduct(unit, vector), unit);
    const length = Math.sqrt(innerProduct(vector, vector));
    basis.push(vector.map((value) => value / length));
  }
  return basis;
}

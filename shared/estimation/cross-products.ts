/** Columns are multiplied three by three, so their storage is padded to a multiple of this. */
export const TILE = 3;

/** `X' diag(w) X` for columns laid end to end, which is where a fit spends most of its time. */
export class CrossProducts {
  /** Lower triangle, row after row, `paddedWidth` wide. */
  private readonly sums: Float64Array;
  private readonly paddedWidth: number;

  constructor(
    private readonly x: Float64Array,
    private readonly stride: number,
    private readonly width: number,
  ) {
    this.paddedWidth = x.length / stride;
    this.sums = new Float64Array(this.paddedWidth ** 2);
  }

  add(weights: Float64Array, rowCount: number): void {
    for (let i = 0; i < this.paddedWidth; i += TILE) {
      for (let j = 0; j < i; j += TILE) this.addTile(weights, rowCount, i, j);
      this.addDiagonalTile(weights, rowCount, i);
    }
  }

  /** Adds the sums to the diagonal block of a `size`-wide matrix that starts at `first`, and clears them. */
  moveTo(matrix: Float64Array, size: number, first: number): void {
    for (let i = 0; i < this.width; i++)
      for (let j = 0; j <= i; j++)
        matrix[(first + i) * size + first + j] += this.sums[i * this.paddedWidth + j];
    this.sums.fill(0);
  }

  /** Nine sums at once stay in registers, and need seven reads a row where one at a time would need 27. */
  // prettier-ignore
  private addTile(weights: Float64Array, rowCount: number, i: number, j: number): void {
    const { x, stride, sums, paddedWidth } = this;
    const a0 = i * stride, a1 = a0 + stride, a2 = a1 + stride;
    const b0 = j * stride, b1 = b0 + stride, b2 = b1 + stride;
    let s00 = 0, s01 = 0, s02 = 0, s10 = 0, s11 = 0, s12 = 0, s20 = 0, s21 = 0, s22 = 0;
    for (let row = 0; row < rowCount; row++) {
      const weight = weights[row];
      const y0 = weight * x[b0 + row], y1 = weight * x[b1 + row], y2 = weight * x[b2 + row];
      const x0 = x[a0 + row];
      s00 += x0 * y0; s01 += x0 * y1; s02 += x0 * y2;
      const x1 = x[a1 + row];
      s10 += x1 * y0; s11 += x1 * y1; s12 += x1 * y2;
      const x2 = x[a2 + row];
      s20 += x2 * y0; s21 += x2 * y1; s22 += x2 * y2;
    }
    const r0 = i * paddedWidth + j, r1 = r0 + paddedWidth, r2 = r1 + paddedWidth;
    sums[r0] += s00; sums[r0 + 1] += s01; sums[r0 + 2] += s02;
    sums[r1] += s10; sums[r1 + 1] += s11; sums[r1 + 2] += s12;
    sums[r2] += s20; sums[r2 + 1] += s21; sums[r2 + 2] += s22;
  }

  // prettier-ignore
  private addDiagonalTile(weights: Float64Array, rowCount: number, i: number): void {
    const { x, stride, sums, paddedWidth } = this;
    const a0 = i * stride, a1 = a0 + stride, a2 = a1 + stride;
    let s00 = 0, s10 = 0, s11 = 0, s20 = 0, s21 = 0, s22 = 0;
    for (let row = 0; row < rowCount; row++) {
      const weight = weights[row], x0 = x[a0 + row], x1 = x[a1 + row], x2 = x[a2 + row];
      const y0 = weight * x0, y1 = weight * x1;
      s00 += x0 * y0;
      s10 += x1 * y0; s11 += x1 * y1;
      s20 += x2 * y0; s21 += x2 * y1; s22 += x2 * weight * x2;
    }
    const r0 = i * paddedWidth + i, r1 = r0 + paddedWidth, r2 = r1 + paddedWidth;
    sums[r0] += s00;
    sums[r1] += s10; sums[r1 + 1] += s11;
    sums[r2] += s20; sums[r2 + 1] += s21; sums[r2 + 2] += s22;
  }
}

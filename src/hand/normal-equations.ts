/**
 * The normal equations of a least-squares problem whose unknowns form a tree, parents first. Eliminating from the
 * last unknown fills nothing in, so a step costs a small part of what a dense solver's would.
 */
export class NormalEquations {
  /** The lower triangle, by rows. */
  private readonly matrix: Float64Array;
  private readonly filled: Int32Array;
  /** The downhill direction until `solve` turns it into the step. */
  readonly right: Float64Array;

  constructor(readonly size: number) {
    this.matrix = new Float64Array(size * size);
    this.filled = new Int32Array(size);
    this.right = new Float64Array(size);
  }

  /** Forgets all about the unknowns from `first` on. */
  clear(first = 0): void {
    this.matrix.fill(0, first * this.size);
    this.right.fill(0, first);
  }

  /** A point that should move by (x, y, z). `slopes` holds three numbers for each of the rising `unknowns`. */
  addPoint(unknowns: Int32Array, slopes: Float64Array, x: number, y: number, z: number, weight: number): void {
    const { matrix, right, size } = this;
    for (let a = 0; a < unknowns.length; a++) {
      const sx = weight * slopes[3 * a];
      const sy = weight * slopes[3 * a + 1];
      const sz = weight * slopes[3 * a + 2];
      const row = unknowns[a] * size;
      right[unknowns[a]] += sx * x + sy * y + sz * z;
      for (let b = 0; b <= a; b++) {
        matrix[row + unknowns[b]] += sx * slopes[3 * b] + sy * slopes[3 * b + 1] + sz * slopes[3 * b + 2];
      }
    }
  }

  /** An unknown that should change by `change`. */
  addPull(unknown: number, change: number, weight: number): void {
    this.matrix[unknown * (this.size + 1)] += weight;
    this.right[unknown] += weight * change;
  }

  /** `later - ratio * earlier` should change by `change`. */
  addLink(earlier: number, later: number, ratio: number, change: number, weight: number): void {
    this.addPull(later, change, weight);
    this.addPull(earlier, -change / ratio, weight * ratio * ratio);
    this.matrix[later * this.size + earlier] -= weight * ratio;
  }

  /** Leaves the equations of the unknowns before `first`, with all the others at their best (the Schur complement). */
  eliminate(first: number, end = this.size): void {
    const { matrix, right, size, filled } = this;
    for (let last = end - 1; last >= first; last--) {
      const row = last * size;
      let count = 0;
      for (let column = 0; column < last; column++) if (matrix[row + column] !== 0) filled[count++] = column;
      for (let a = 0; a < count; a++) {
        const share = matrix[row + filled[a]] / matrix[row + last];
        const target = filled[a] * size;
        right[filled[a]] -= share * right[last];
        for (let b = 0; b <= a; b++) matrix[target + filled[b]] -= share * matrix[row + filled[b]];
      }
    }
  }

  /** Solves for the unknowns before `end`; any later ones must have been eliminated. */
  solve(end = this.size): Float64Array {
    const { matrix, right, size } = this;
    this.eliminate(1, end);
    for (let unknown = 0; unknown < end; unknown++) {
      const row = unknown * size;
      let rest = right[unknown];
      for (let column = 0; column < unknown; column++) rest -= matrix[row + column] * right[column];
      right[unknown] = rest / matrix[row + unknown];
    }
    return right;
  }
}

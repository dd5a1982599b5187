/** A few linear equations, solved in place. The simulator solves millions of them, so nothing is allocated. */
export class Equations {
  readonly solution: Float64Array;
  private readonly rows: Float64Array[];

  constructor(private readonly size: number) {
    this.solution = new Float64Array(size);
    this.rows = Array.from({ length: size }, () => new Float64Array(size + 1));
  }

  clear(): void {
    for (const row of this.rows) for (let column = 0; column <= this.size; column++) row[column] = 0;
  }

  add(equation: number, unknown: number, coefficient: number): void {
    this.rows[equation][unknown] += coefficient;
  }

  addToRight(equation: number, value: number): void {
    this.rows[equation][this.size] += value;
  }

  /** Gaussian elimination with partial pivoting. */
  solve(): void {
    const { rows, size, solution } = this;
    for (let pivot = 0; pivot < size; pivot++) {
      let best = pivot;
      for (let row = pivot + 1; row < size; row++)
        if (Math.abs(rows[row][pivot]) > Math.abs(rows[best][pivot])) best = row;
      const top = rows[best];
      rows[best] = rows[pivot];
      rows[pivot] = top;
      for (let below = pivot + 1; below < size; below++) {
        const row = rows[below];
        const factor = row[pivot] / top[pivot];
        for (let column = pivot + 1; column <= size; column++) row[column] -= factor * top[column];
      }
    }
    for (let at = size - 1; at >= 0; at--) {
      let sum = rows[at][size];
      for (let column = at + 1; column < size; column++) sum -= rows[at][column] * solution[column];
      solution[at] = sum / rows[at][at];
    }
  }
}

/**
 * Rounds numbers to multiples of one power of two, so coarse that their sums are exact. Exact sums do not depend on their
 * order, which is why threads cannot change a model, and why merged leaves equal the node that they came from.
 */
export class Grid {
  readonly step: number;
  /** Adding this and taking it away again rounds. */
  readonly shift: number;

  /** `bound` is the most that the sizes of the numbers in one sum can add up to. */
  constructor(bound: number) {
    this.step = 2 ** (Math.ceil(Math.log2(bound)) - 51);
    this.shift = 1.5 * 2 ** 52 * this.step;
  }

  round(value: number): number {
    return value + this.shift - this.shift;
  }

  /** Never 0, so that a row always shows in a sum of weights. */
  roundWeight(weight: number): number {
    return this.round(weight > this.step ? weight : this.step);
  }
}

/** How well scores put the rows of one class above the others. Rows of equal score always count together. */
export class Ranking {
  /** The scores of the class's rows and of the others, rising. */
  readonly #positives: Float64Array;
  readonly #negatives: Float64Array;

  /** Ranks the rows by their probability of the class `positive`. */
  constructor(labels: Int32Array, probabilities: Float64Array, positive: number) {
    const classes = probabilities.length / labels.length;
    const scores = new Float64Array(labels.length);
    let [front, back] = [0, labels.length];
    for (let row = 0; row < labels.length; row++) {
      scores[labels[row] === positive ? front++ : --back] = probabilities[row * classes + positive];
    }
    this.#positives = scores.subarray(0, front).sort();
    this.#negatives = scores.subarray(front).sort();
  }

  /** Without rows on both sides, there is nothing to rank. */
  get hasBothSides(): boolean {
    return this.#positives.length > 0 && this.#negatives.length > 0;
  }

  /** The chance that a row of the class outscores another row; a tie counts half. */
  auc(): number {
    let [area, lastHits, lastAlarms] = [0, 0, 0];
    this.#sweep((hits, alarms) => {
      area += (alarms - lastAlarms) * (hits + lastHits) / 2;
      lastHits = hits;
      lastAlarms = alarms;
    });
    return area / (this.#positives.length * this.#negatives.length);
  }

  /** The precision at each row of the class, averaged. */
  averagePrecision(): number {
    let [sum, lastHits] = [0, 0];
    this.#sweep((hits, alarms) => {
      sum += (hits - lastHits) * hits / (hits + alarms);
      lastHits = hits;
    });
    return sum / this.#positives.length;
  }

  /** The ROC curve: the true positive rate at each of the rising false positive rates. */
  truePositiveRates(falsePositiveRates: readonly number[]): number[] {
    const rates: number[] = [];
    let [lastHits, lastAlarms] = [0, 0];
    this.#sweep((hits, alarms) => {
      for (let wanted; (wanted = falsePositiveRates[rates.length] * this.#negatives.length) < alarms;) {
        const between = (wanted - lastAlarms) / (alarms - lastAlarms);
        rates.push((lastHits + between * (hits - lastHits)) / this.#positives.length);
      }
      lastHits = hits;
      lastAlarms = alarms;
    });
    return falsePositiveRates.map((_, at) => rates[at] ?? 1);
  }

  /** Lowers a threshold through every score, with the number of rows of each side at or above it. */
  #sweep(visit: (hits: number, alarms: number) => void): void {
    const [positives, negatives] = [this.#positives, this.#negatives];
    for (let p = positives.length, n = negatives.length; p + n > 0;) {
      const score = Math.max(p > 0 ? positives[p - 1] : -Infinity, n > 0 ? negatives[n - 1] : -Infinity);
      while (p > 0 && !(positives[p - 1] < score)) p--;
      while (n > 0 && !(negatives[n - 1] < score)) n--;
      visit(positives.length - p, negatives.length - n);
    }
  }
}

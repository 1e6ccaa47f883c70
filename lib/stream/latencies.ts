const GROWTH = Math.log(1.02);
/** The last one starts at about twelve years. */
const BUCKETS = 1350;

/** Percentiles of any number of latencies in fixed memory. They are rounded up, by 2% at most. */
export class Latencies {
  readonly #counts = new Float64Array(BUCKETS);
  #total = 0;

  add(ms: number): void {
    this.#counts[ms <= 1 ? 0 : Math.min(Math.ceil(Math.log(ms) / GROWTH), BUCKETS - 1)]++;
    this.#total++;
  }

  /** `share` is 0.99 for the 99th percentile. Null while there are none. */
  percentile(share: number): number | null {
    if (this.#total === 0) return null;
    let seen = 0;
    const bucket = this.#counts.findIndex((count) => (seen += count) >= share * this.#total);
    return Math.round(Math.exp(bucket * GROWTH) * 10) / 10;
  }
}

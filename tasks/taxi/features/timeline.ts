import type { Periods } from "../periods.ts";

/** The covered hours in order, and then the coming one. A series holds one number for each of these slots. */
export class Timeline {
  readonly hours: Int32Array;
  /** For each slot, how many hours before it are known without a break. */
  readonly history: Int32Array;
  readonly #slots = new Map<number, number>();

  constructor(periods: Periods) {
    const history: number[] = [];
    for (const [index, { first, last }] of periods.entries()) {
      const end = index === periods.length - 1 ? last + 1 : last;
      for (let hour = first; hour <= end; hour++) this.#slots.set(hour, history.push(hour - first) - 1);
    }
    this.hours = Int32Array.from(this.#slots.keys());
    this.history = Int32Array.from(history);
  }

  slotOf(hour: number): number | undefined {
    return this.#slots.get(hour);
  }

  series(valueAt?: (slot: number) => number): Float64Array {
    const series = new Float64Array(this.hours.length);
    return valueAt ? series.map((_, slot) => valueAt(slot)) : series;
  }

  /** What the series held `hours` earlier; NaN where that is not known. */
  earlier(series: Float64Array, hours: number): Float64Array {
    return this.series((slot) => this.history[slot] >= hours ? series[slot - hours] : NaN);
  }

  /** The sum over the `hours` before each slot, as far as they are known. */
  recent(series: Float64Array, hours: number): Float64Array {
    return this.series((slot) => {
      let sum = 0;
      for (let back = Math.min(hours, this.history[slot]); back > 0; back--) sum += series[slot - back];
      return sum;
    });
  }

  /** The sum over all hours before each slot, each counting `keep` times as much as the one after it. */
  fading(series: Float64Array, keep: number): Float64Array {
    let sum = 0;
    return this.series((slot) => sum = this.history[slot] === 0 ? 0 : sum * keep + series[slot - 1]);
  }
}

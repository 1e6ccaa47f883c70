import type { Table } from "quiver";
import { HOUR_MS } from "../hours.ts";

/** A row for each district and hour that has a trip. Any other hour in the covered periods counts as zero. */
export const COUNT_COLUMNS = { hour: "timestamp", district: "int32", pickups: "int32", dropoffs: "int32" } as const;

export type CountTable = Table<typeof COUNT_COLUMNS>;

export type CountBatch = { readonly [Name in keyof typeof COUNT_COLUMNS]: Float64Array };

export function forEachCount(
  table: CountTable,
  visit: (hour: number, district: number, pickups: number, dropoffs: number) => void,
): void {
  for (const batch of table.batches()) {
    const [times, districts, pickups, dropoffs] = Object.keys(COUNT_COLUMNS).map((name) => batch.numbers(name));
    for (let row = 0; row < times.length; row++) {
      visit(times[row] / HOUR_MS, districts[row], pickups[row], dropoffs[row]);
    }
  }
}

/** Sums by hour and district. Its size follows the pairs that occur, not the trips. */
export class HourlyCounts {
  readonly #byHour = new Map<number, Map<number, { pickups: number; dropoffs: number }>>();

  add(hour: number, district: number, pickups: number, dropoffs: number): void {
    let districts = this.#byHour.get(hour);
    if (!districts) this.#byHour.set(hour, districts = new Map());
    let sums = districts.get(district);
    if (!sums) districts.set(district, sums = { pickups: 0, dropoffs: 0 });
    sums.pickups += pickups;
    sums.dropoffs += dropoffs;
  }

  /** Leaves out the hours that have only drop-offs. */
  pickupsByHour(): Map<number, number> {
    const totals = [...this.#byHour].map(([hour, districts]): [number, number] => [
      hour,
      districts.values().reduce((sum, { pickups }) => sum + pickups, 0),
    ]);
    return new Map(totals.filter(([, pickups]) => pickups > 0));
  }

  /** Removes the hours that are `finished`, and gives their rows in order of hour and district. */
  take(finished: (hour: number) => boolean = () => true): CountBatch {
    const hours = [...this.#byHour.keys()].filter(finished).sort((a, b) => a - b);
    const size = hours.reduce((sum, hour) => sum + this.#byHour.get(hour)!.size, 0);
    const column = (): Float64Array => new Float64Array(size);
    const batch = { hour: column(), district: column(), pickups: column(), dropoffs: column() };
    let row = 0;
    for (const hour of hours) {
      for (const [district, { pickups, dropoffs }] of [...this.#byHour.get(hour)!].sort((a, b) => a[0] - b[0])) {
        batch.hour[row] = hour * HOUR_MS;
        batch.district[row] = district;
        batch.pickups[row] = pickups;
        batch.dropoffs[row++] = dropoffs;
      }
      this.#byHour.delete(hour);
    }
    return batch;
  }
}

import { mix32 } from "../../../base/random.ts";
import type { Dataset, Feature } from "../../estimator.ts";

/** The positions of the features whose values together name a cell: one category, or a cross of several. */
export type Source = readonly number[];

/** Each row's cell as a 32-bit hash. Saved models hold these, so they must never change. */
export function keysOf({ features }: Dataset, source: Source, rows: Int32Array): Int32Array {
  const keys = new Int32Array(rows.length);
  for (const feature of source) mixIn(keys, features[feature], rows);
  return keys;
}

export function mixIn(keys: Int32Array, feature: Feature, rows: Int32Array): Int32Array {
  if (feature.kind === "category") {
    const { codes } = feature;
    for (let at = 0; at < rows.length; at++) keys[at] = mix32(keys[at] + mix32(codes[rows[at]] + 1) | 0);
    return keys;
  }
  const { values } = feature;
  for (let at = 0; at < rows.length; at++) {
    const value = values[rows[at]];
    const bits = Number.isNaN(value) ? 0x7ff80000 : value ^ mix32(Math.floor(value / 2 ** 32) + (value % 1) * 2 ** 30);
    keys[at] = mix32(keys[at] + mix32(bits + 1 | 0) | 0);
  }
  return keys;
}

/** Numbers the distinct keys from 0, in the order that they first occur. */
export class Cells {
  /** The cell of each of the keys that it was given. */
  readonly ofRow: Int32Array;
  /** The key of each cell. */
  readonly keys: Int32Array;
  /** An open hash table of 1 + the cell. */
  readonly #table: Int32Array;

  constructor(given: Int32Array) {
    const table = this.#table = new Int32Array(2 ** Math.ceil(Math.log2(2 * given.length + 2)));
    const keys = this.keys = new Int32Array(given.length);
    const ofRow = this.ofRow = new Int32Array(given.length);
    let count = 0;
    for (let row = 0; row < given.length; row++) {
      const place = this.#placeOf(given[row]);
      if (table[place] === 0) keys[(table[place] = ++count) - 1] = given[row];
      ofRow[row] = table[place] - 1;
    }
    this.keys = keys.slice(0, count);
  }

  get count(): number {
    return this.keys.length;
  }

  /** -1 for a key that it was not given. */
  find(key: number): number {
    return this.#table[this.#placeOf(key)] - 1;
  }

  #placeOf(key: number): number {
    const [table, keys] = [this.#table, this.keys];
    const mask = table.length - 1;
    let place = key & mask;
    while (table[place] !== 0 && keys[table[place] - 1] !== key) place = place + 1 & mask;
    return place;
  }
}

import { bytesOf } from "../../base/formats/bytes.ts";
import { newerFormatError } from "../../base/errors.ts";
import type { Frame } from "../../table/frame.ts";
import type { Table } from "../../table/table.ts";
import { headerKey } from "../../table/text/header-key.ts";
import { addCells, cellHasher } from "../encoding/cell-hashes.ts";
import type { SavedModel } from "../model.ts";

const MAGIC = "QUIVERLR";
const FORMAT = 1;
const PREAMBLE_BYTES = 20;
/** Four megabytes. Of more rows, those with the lowest hashes are kept, which is a fair sample. */
const MOST_HASHES = 2 ** 20;
const EVERY_HASH = 2 ** 32 - 1;

/** Hashes rows by what the model sees of them, so neither their order nor any other column matters. */
export function rowHasher(model: SavedModel): (rows: Frame) => Uint32Array {
  const hashCells = cellHasher();
  return (rows) => {
    const hashes = new Uint32Array(rows.numRows);
    for (const column of model.columns) {
      const header = model.headerFor(column, Object.keys(rows.columns));
      if (header !== undefined) addCells(hashes, hashCells(rows, header), headerKey(column));
    }
    return hashes;
  };
}

/** The hashes of the rows that a model learned from. */
export class LearnedRows {
  /** `hashes` rise, and are complete up to `limit`. */
  private constructor(readonly hashes: Uint32Array, readonly limit: number) {}

  static of(model: SavedModel, rows: Table, most: number = MOST_HASHES): LearnedRows {
    const [all, hashRows] = [new Uint32Array(rows.numRows), rowHasher(model)];
    let start = 0;
    for (const batch of rows.batches()) {
      all.set(hashRows(batch), start);
      start += batch.numRows;
    }
    all.sort();
    let distinct = 0;
    for (const hash of all) if (distinct === 0 || hash !== all[distinct - 1]) all[distinct++] = hash;
    return new LearnedRows(all.slice(0, Math.min(distinct, most)), distinct > most ? all[most - 1] : EVERY_HASH);
  }

  /** None if the file is damaged. `what` names it in errors. */
  static decode(file: Uint8Array, what: string): LearnedRows | undefined {
    if (file.length < PREAMBLE_BYTES || new TextDecoder().decode(file.subarray(0, 8)) !== MAGIC) return undefined;
    const [format, limit, count] = new Uint32Array(new Uint8Array(file.subarray(8, PREAMBLE_BYTES)).buffer);
    if (format > FORMAT) throw newerFormatError(what, format, FORMAT);
    if (file.length !== PREAMBLE_BYTES + 4 * count) return undefined;
    return new LearnedRows(new Uint32Array(new Uint8Array(file.subarray(PREAMBLE_BYTES)).buffer), limit);
  }

  encode(): Uint8Array {
    const file = new Uint8Array(PREAMBLE_BYTES + this.hashes.byteLength);
    file.set(new TextEncoder().encode(MAGIC));
    file.set(bytesOf(Uint32Array.of(FORMAT, this.limit, this.hashes.length)), 8);
    file.set(bytesOf(this.hashes), PREAMBLE_BYTES);
    return file;
  }

  /** How many different rows there were; beyond the sample, an estimate. */
  get distinct(): number {
    return Math.round(this.hashes.length * EVERY_HASH / this.limit);
  }

  /** Undefined for a hash beyond the sample. */
  has(hash: number): boolean | undefined {
    if (hash > this.limit) return undefined;
    let [low, high] = [0, this.hashes.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.hashes[middle] < hash) low = middle + 1;
      else high = middle;
    }
    return this.hashes[low] === hash;
  }
}

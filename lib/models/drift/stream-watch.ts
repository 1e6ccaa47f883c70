import type { Categories } from "../../table/column-data.ts";
import type { Cell } from "../../table/vector.ts";
import type { RawRows, SavedModel } from "../model.ts";
import { DriftMonitor } from "./monitor.ts";

/** Neighbouring messages resemble each other, so a short stretch of a stream would always look drifted. */
const WINDOW_ROWS = 5000;
/** Of a larger batch only about so many rows are looked at, which keeps the scoring fast. */
const ROWS_OF_A_BATCH = 250;

/** Watches a stream a window at a time, and warns once for each column that drifts under each model. */
export class StreamDriftWatch {
  readonly #warn: (text: string) => void;
  #current?: { model: SavedModel; monitor: DriftMonitor; told: Set<string> };

  constructor(warn: (text: string) => void) {
    this.#warn = warn;
  }

  add(model: SavedModel, batch: RawRows): void {
    if (this.#current?.model !== model) {
      this.finish();
      this.#current = { model, monitor: new DriftMonitor(model), told: new Set() };
    }
    if (model.schema.training && this.#current.monitor.add(thinned(batch)).rows >= WINDOW_ROWS) this.finish();
  }

  /** Judges the rows since the last full window. */
  finish(): void {
    if (!this.#current) return;
    const { model, monitor, told } = this.#current;
    this.#current.monitor = new DriftMonitor(model);
    const drift = monitor.drift();
    if (!drift || drift.columns.every((column) => told.has(column))) return;
    for (const column of drift.columns) told.add(column);
    this.#warn(drift.text);
  }
}

function thinned(batch: RawRows): RawRows {
  if (batch.rows <= ROWS_OF_A_BATCH) return batch;
  // Steps of the golden ratio spread evenly, and fall in with no period that the rows may have.
  const taken = new Int32Array(ROWS_OF_A_BATCH).map((_, at) => at * 0.6180339887 % 1 * batch.rows);
  const parts = Object.keys(batch.columns).map((name) => ({ name, ...takeFrom(batch, name, taken) }));
  return {
    rows: taken.length,
    columns: Object.fromEntries(parts.map(({ name, cells }) => [name, cells])),
    coded: Object.fromEntries(parts.map(({ name, coded }) => [name, coded])),
  };
}

/** Where there are codes the cells are left alone, since they may be made on demand. */
function takeFrom(batch: RawRows, name: string, rows: Int32Array): { cells: (Cell | undefined)[]; coded?: Categories } {
  const all = batch.coded && Object.hasOwn(batch.coded, name) ? batch.coded[name] : undefined;
  const cells = new Array<Cell | undefined>(rows.length);
  if (!all) {
    const column = batch.columns[name];
    rows.forEach((row, at) => cells[at] = column[row]);
    return { cells };
  }
  const codes = rows.map((row) => all.codes[row]);
  codes.forEach((code, at) => cells[at] = code < 0 ? null : all.levels[code]);
  return { cells, coded: { codes, levels: all.levels } };
}

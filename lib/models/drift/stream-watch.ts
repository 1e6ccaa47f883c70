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
  const taken = Array.from({ length: ROWS_OF_A_BATCH }, (_, at) => Math.floor(at * 0.6180339887 % 1 * batch.rows));
  const columns = Object.entries(batch.columns).map(([name, cells]) => [name, taken.map((row) => cells[row])]);
  return { rows: taken.length, columns: Object.fromEntries(columns) };
}

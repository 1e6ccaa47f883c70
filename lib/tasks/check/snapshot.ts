import { join } from "node:path";
import { z } from "zod";
import { newerFormatError, QuiverError } from "../../base/errors.ts";
import { openStore } from "../../storage/open-store.ts";
import type { ObjectStore } from "../../storage/store.ts";
import type { Table } from "../../table/table.ts";
import { nullRows } from "./failing-rows.ts";

const FORMAT = 1;

const snapshotSchema = z.object({
  rows: z.number(),
  columns: z.array(z.object({ name: z.string(), type: z.string(), nulls: z.number(), mean: z.number().optional() })),
});

/** What the rule `change` remembers of a table. `nulls` is a count. */
export type Snapshot = z.output<typeof snapshotSchema>;

export function holdsNumbers(type: string): boolean {
  return /^(u?int\d|float|decimal)/.test(type);
}

export function snapshotOf(rows: Table): Snapshot {
  const columns = Object.entries(rows.columns).map(([name, type]) => {
    const nulls = nullRows(rows, name).count;
    let sum = holdsNumbers(type) ? 0 : NaN;
    for (const batch of holdsNumbers(type) ? rows.batches() : []) {
      for (const value of batch.numbers(name)) sum += value || 0;
    }
    const mean = sum / (rows.numRows - nulls);
    return { name, type, nulls, mean: Number.isFinite(mean) ? mean : undefined };
  });
  return { rows: rows.numRows, columns };
}

/** The snapshot of a table's last good run, in a folder or at `gs://bucket/prefix`; by default in Quiver's home. */
export class LastGoodRun {
  readonly #store: ObjectStore;
  readonly #file: string;

  constructor(name: string, location: string | undefined, home: string) {
    this.#store = openStore(location ?? join(home, "checks"));
    this.#file = `${encodeURIComponent(name)}.json`;
  }

  get path(): string {
    return `${this.#store.location}/${this.#file}`;
  }

  async read(): Promise<Snapshot | undefined> {
    const found = await this.#store.get(this.#file);
    if (!found) return undefined;
    try {
      const document = JSON.parse(new TextDecoder().decode(found.bytes));
      if (document.format > FORMAT) throw newerFormatError(this.path, document.format, FORMAT);
      return snapshotSchema.parse(document);
    } catch (cause) {
      if (cause instanceof QuiverError) throw cause;
      throw new QuiverError(`${this.path} is damaged. Delete it, and the next run starts afresh.`, { cause });
    }
  }

  async write(snapshot: Snapshot): Promise<void> {
    await this.#store.put(this.#file, `${JSON.stringify({ format: FORMAT, ...snapshot })}\n`);
  }
}

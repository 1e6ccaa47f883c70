import { removeIfPresent } from "../../base/files.ts";
import { framesOfArrow, framesOfBatches } from "../arrow/frames.ts";
import { readMessages } from "../arrow/messages.ts";
import type { StoredField } from "../arrow/schema.ts";
import { BATCH_ROWS } from "../arrow/write-file.ts";
import { type Frame, vectorOf } from "../frame.ts";
import { sinkQuery } from "../polars/sink.ts";
import { type Expr, polars } from "../polars/library.ts";
import { typeFor } from "../types/names.ts";
import { exactAt, isPacked } from "../vector.ts";
import { Footer, type Leaf } from "./footer.ts";
import { parquetWasm } from "./library.ts";
import { FarTime, withSpecials } from "./special.ts";

/** Under this, loading Polars costs more than it saves. */
const BYTES_WORTH_POLARS = 1e6;
/** A larger row group is decoded in parts, as WebAssembly has 4 GB at most. */
const BYTES_AT_ONCE = 64e6;
const ROWS_AT_ONCE = 4 * BATCH_ROWS;

export interface ParquetOptions {
  /** Whether a column will be looked at. A frame may lack the others, but always has the first. */
  readonly keeps?: (name: string) => boolean;
  /** No more rows are needed. */
  readonly limit?: number;
}

/** The rows of a Parquet file from any writer. There is always one frame, for the columns. */
export async function* framesOfParquet(path: string, options: ParquetOptions = {}): AsyncGenerator<Frame> {
  yield* new ParquetFile(path).frames(options);
}

export class ParquetFile {
  readonly metadata: ReadonlyMap<string, string>;
  readonly numRows: number;
  readonly #footer: Footer;
  readonly #leaves: readonly Leaf[];
  readonly #isFlat: boolean;
  readonly #schema: Uint8Array;

  constructor(readonly path: string) {
    const footer = this.#footer = new Footer(path);
    footer.requireSupported();
    [this.metadata, this.#leaves, this.#isFlat] = [footer.metadata, footer.leaves, footer.isFlat];
    this.numRows = footer.numRows;
    footer.simplify();
    this.#schema = parquetWasm().readSchema(footer.toBytes()).intoIPCStream();
  }

  get fields(): readonly StoredField[] {
    return withSpecials(readMessages(this.#schema).schema.fields, this.#leaves, "ns");
  }

  async *frames(options: ParquetOptions): AsyncGenerator<Frame> {
    if (this.numRows === 0) return yield* framesOfBatches(this.fields, []);
    const decoded = Deno.makeTempFileSync({ suffix: ".arrow" });
    try {
      if (await this.#decodeWithPolars(decoded, options)) return yield* framesOfArrow(decoded);
    } finally {
      removeIfPresent(decoded);
    }
    const hasInt96 = this.#leaves.some(({ special }) => special === "int96");
    yield* this.#framesWithArrow(hasInt96 && this.#hasFarTimes() ? "us" : "ns");
  }

  /** The fast path. Polars misreads some nested columns and ends the process on some types, so it gets only plain ones. */
  async #decodeWithPolars(target: string, { keeps, limit = Infinity }: ParquetOptions): Promise<boolean> {
    const { fields } = this;
    if (this.#footer.start < BYTES_WORTH_POLARS || !this.#isFlat || !fields.every(suitsPolars)) return false;
    const kept = [...fields.entries()].filter(([at, { name }]) => at === 0 || keeps?.(name) !== false);
    // A column of the null type is not read, and takes its length from the others.
    if (kept.every(([, { shape }]) => shape.kind === "null")) return false;
    const pl = polars();
    const columns = kept.map(([at, field]) => polarsColumn(at, field));
    try {
      const query = pl.scanParquet(this.path, { glob: false, hivePartitioning: false }).select(...columns);
      await sinkQuery(limit < this.numRows ? query.head(limit) : query, target);
    } catch {
      // It lacks some encodings. If the file is at fault, the other reader says how.
      return false;
    }
    // It takes some kinds of text, such as JSON, for binary.
    const types = new Map(fields.map(({ name, shape }) => [name, typeFor(shape)]));
    if (readMessages(target).schema.fields.some(({ name, shape }) => typeFor(shape) !== types.get(name))) return false;
    const times = fields.filter((_, at) => this.#leaves[at].special === "int96").map(({ name }) => name);
    return times.length === 0 || !framesOfArrow(target).some((frame) => times.some((name) => isClamped(frame, name)));
  }

  /** Not through the library's streams, in which a panic over a damaged page cannot be caught. */
  *#framesWithArrow(unit: "us" | "ns"): Generator<Frame> {
    for (const { file, rows, size } of this.#footer.rowGroups()) {
      const step = Math.min(Math.ceil(rows * BYTES_AT_ONCE / Math.max(size, BYTES_AT_ONCE)), ROWS_AT_ONCE);
      let found = 0;
      for (let offset = 0; offset < rows; offset += step) {
        const table = parquetWasm().readParquet(file, { batchSize: BATCH_ROWS, offset, limit: step });
        const { schema, batches } = readMessages(table.intoIPCStream());
        for (const frame of framesOfBatches(withSpecials(schema.fields, this.#leaves, unit), batches)) {
          found += frame.numRows;
          yield frame;
        }
      }
      if (found !== rows) throw new Error(`a row group has ${found} of its ${rows} rows`);
    }
  }

  #hasFarTimes(): boolean {
    try {
      for (const frame of this.#framesWithArrow("ns")) {
        for (const name of frame.names) if (frame.columns[name].includes("timestamp[ns")) vectorOf(frame, name);
      }
      return false;
    } catch (error) {
      if (error instanceof FarTime) return true;
      throw error;
    }
  }
}

function polarsColumn(at: number, { name, shape }: StoredField): Expr {
  const pl = polars();
  if (shape.kind === "null") return pl.lit(null).alias(name);
  // pandas stores its nanoseconds as microseconds, and Polars turns them back.
  if (shape.kind === "timestamp" && shape.unit === "us") return pl.nth(at).cast(pl.Datetime("us", shape.zone));
  return pl.nth(at);
}

function suitsPolars({ shape, dictionary }: StoredField): boolean {
  if (dictionary) return shape.kind === "string";
  if (shape.kind === "timestamp") return shape.unit !== "s" && (shape.zone ?? "UTC") === "UTC";
  if (shape.kind === "float") return shape.bits > 16;
  return ["null", "bool", "int", "string", "date"].includes(shape.kind);
}

/** Polars gives an INT96 time that nanoseconds cannot count the furthest value that they can. */
function isClamped(frame: Frame, name: string): boolean {
  const times = Object.hasOwn(frame.columns, name) ? vectorOf(frame, name) : undefined;
  if (!times || !isPacked(times)) return false;
  return times.values.some((_, row) => Math.abs(Number(exactAt(times, row))) >= 2 ** 63);
}

import { messageOf, QuiverError } from "../../base/errors.ts";
import type { Columns } from "../columns.ts";
import { orderedRecord } from "../ordered.ts";
import type { Piece } from "../reshape.ts";
import { typeFor } from "../types/names.ts";
import { decodeColumn } from "./decode.ts";
import { type Messages, readMessages } from "./messages.ts";
import type { StoredField } from "./schema.ts";
import { recordBatches, type StoredColumn } from "./stored-column.ts";

/** Random access to the columns of a stored table. Opening it reads only metadata. */
export class ArrowFile {
  readonly columns: Columns;
  readonly numRows: number;
  readonly #fields: readonly StoredField[];
  readonly #positions: ReadonlyMap<string, number>;
  readonly #batches: readonly { length: number; columns(): (() => StoredColumn)[] }[];

  constructor(readonly path: string) {
    const { schema: { fields }, batches } = messagesOf(path);
    this.#fields = fields;
    this.#positions = new Map(fields.map(({ name }, at) => [name, at]));
    this.#batches = [...recordBatches(fields, batches)];
    this.columns = orderedRecord(fields.map(({ name, shape }) => [name, typeFor(shape)]));
    this.numRows = this.#batches.reduce((sum, { length }) => sum + length, 0);
  }

  /** The positions of the columns that are stored as codes. */
  get dictionaryColumns(): number[] {
    return this.#fields.flatMap((field, index) => field.dictionary ? [index] : []);
  }

  /** A column's cells, one piece for each record batch. */
  pieces(name: string): Piece[] {
    const position = this.#positions.get(name)!;
    return this.#batches.map(({ length, columns }) => ({
      length,
      load: () => decodeColumn(columns()[position](), 0, length, true),
    }));
  }
}

function messagesOf(path: string): Messages {
  try {
    return readMessages(path);
  } catch (cause) {
    if (cause instanceof Deno.errors.NotFound) throw cause;
    throw new QuiverError(
      `Cannot open ${path} as a stored table: ${messageOf(cause)}. Use readTable for files from elsewhere.`,
      { cause },
    );
  }
}

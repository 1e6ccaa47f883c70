import { messageOf, QuiverError } from "../../base/errors.ts";
import type { Columns } from "../columns.ts";
import { orderedRecord } from "../ordered.ts";
import type { Piece } from "../reshape.ts";
import type { Strings } from "../strings.ts";
import { typeFor } from "../types/names.ts";
import { decodeColumn, levelsOf } from "./decode.ts";
import { type Messages, readMessages } from "./messages.ts";
import type { StoredField } from "./schema.ts";
import { type LocatedColumn, recordBatches } from "./stored-column.ts";

/** A column's cells in one record batch. */
export interface StoredPiece extends Piece {
  readonly nullCount: number;
  /** The levels of text that is stored as codes. All batches share them. */
  dictionary(): Strings | undefined;
  readonly stored: LocatedColumn["load"];
}

/** Random access to the columns of a stored table. Opening it reads only metadata. */
export class ArrowFile {
  readonly columns: Columns;
  readonly numRows: number;
  readonly batchLengths: readonly number[];
  readonly #fields: readonly StoredField[];
  readonly #positions: ReadonlyMap<string, number>;
  readonly #batches: readonly { length: number; columns(): LocatedColumn[] }[];

  constructor(readonly path: string) {
    const { schema: { fields }, batches } = messagesOf(path);
    this.#fields = fields;
    this.#positions = new Map(fields.map(({ name }, at) => [name, at]));
    this.#batches = [...recordBatches(fields, batches)];
    this.columns = orderedRecord(fields.map(({ name, shape }) => [name, typeFor(shape)]));
    this.batchLengths = this.#batches.map(({ length }) => length);
    this.numRows = this.batchLengths.reduce((sum, length) => sum + length, 0);
  }

  /** The positions of the columns that are stored as codes. */
  get dictionaryColumns(): number[] {
    return this.#fields.flatMap((field, index) => field.dictionary ? [index] : []);
  }

  /** A column's cells, one piece for each record batch. */
  pieces(name: string): Piece[] {
    return this.batchLengths.map((length, batch) => ({ length, load: () => this.piece(name, batch).load() }));
  }

  piece(name: string, batch: number): StoredPiece {
    const { length, columns } = this.#batches[batch];
    const { dictionary, nullCount, load } = columns()[this.#positions.get(name)!];
    return {
      length,
      nullCount: nullCount(),
      dictionary: () => dictionary && levelsOf(dictionary, true),
      stored: load,
      load: () => decodeColumn(load(), 0, length, true),
    };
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

import { messageOf, QuiverError } from "../../base/errors.ts";
import type { Columns } from "../columns.ts";
import { orderedRecord } from "../ordered.ts";
import type { Piece } from "../reshape.ts";
import type { Strings } from "../strings.ts";
import { typeFor } from "../types/names.ts";
import type { Vector } from "../vector.ts";
import { decodeColumn, levelsOf } from "./decode.ts";
import { readFlatRows, type Room } from "./flat-rows.ts";
import { type Messages, readStoredMessages } from "./messages.ts";
import type { StoredField } from "./schema.ts";
import { type LocatedColumn, recordBatches, type StoredColumn } from "./stored-column.ts";

/** The cells in one record batch of a column of a plain type. Rows are asked for from a multiple of 8. */
export interface StoredPiece {
  readonly length: number;
  readonly nullCount: number;
  readonly isCoded: boolean;
  /** The levels of text that is stored as codes. All batches share them. */
  dictionary(): Strings | undefined;
  stored(first: number, length: number, room: Room): StoredColumn;
  load(first: number, length: number): Vector;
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
    const position = this.#positions.get(name)!;
    return this.#batches.map(({ length, columns }) => ({
      length,
      load: () => decodeColumn(columns()[position].load(), 0, length, true),
    }));
  }

  piece(name: string, batch: number): StoredPiece {
    const column = this.#batches[batch].columns()[this.#positions.get(name)!];
    return {
      length: this.batchLengths[batch],
      nullCount: column.nullCount(),
      isCoded: column.dictionary !== undefined,
      dictionary: () => column.dictionary && levelsOf(column.dictionary, true),
      stored: (first, length, room) => readFlatRows(column, first, length, room),
      load: (first, length) => decodeColumn(readFlatRows(column, first, length), 0, length, true),
    };
  }
}

function messagesOf(path: string): Messages {
  try {
    return readStoredMessages(path);
  } catch (cause) {
    if (cause instanceof Deno.errors.NotFound) throw cause;
    throw new QuiverError(
      `Cannot open ${path} as a stored table: ${messageOf(cause)}. Use readTable for files from elsewhere.`,
      { cause },
    );
  }
}

import type { Schema } from "apache-arrow";
import type { FileBlock } from "apache-arrow/ipc/metadata/file";
import type { DictionaryBatch, RecordBatch } from "apache-arrow/ipc/metadata/message";
import { aligned, bytesOf, joinBytes } from "../../base/formats/bytes.ts";
import { GrowingFile } from "../../base/hashing/growing-file.ts";
import type { ColumnType } from "../columns.ts";
import type { Piece } from "../reshape.ts";
import type { Vector } from "../vector.ts";
import type { Strings } from "../strings.ts";
import { shapeOf } from "../types/names.ts";
import { BatchRoom } from "./batch-room.ts";
import { encodeColumn, encodeDictionary } from "./encode.ts";
import { CodeEncoder } from "./encode-codes.ts";
import type { EncodedNode } from "./encode-packed.ts";
import { PlainEncoder } from "./encode-plain.ts";
import { arrowField, dictionaryField } from "./fields.ts";
import { arrow, ARROW_MAGIC, arrowMetadata } from "./library.ts";

/** Fixed, so that a file's bytes do not depend on how its rows arrived. */
export const BATCH_ROWS = 65_536;

const CONTINUATION = -1;

export interface FinishedColumn {
  readonly name: string;
  readonly type: ColumnType;
  readonly pieces: readonly Piece[];
  /** If given, the pieces hold codes in it. */
  readonly dictionary?: Strings;
}

/** Writes an uncompressed Arrow IPC file, holding one batch in memory at a time. */
export function writeArrowFile(path: string, columns: readonly FinishedColumn[], numRows: number): void {
  // A cell takes a byte or more.
  using file = new GrowingFile(path, numRows * columns.length);
  const { MetadataVersion, Schema } = arrow();
  const { DictionaryBatch, Footer } = arrowMetadata();
  const schema = new Schema(
    columns.map(({ name, type, dictionary }, id) =>
      dictionary ? dictionaryField(name, id, dictionary) : arrowField(name, shapeOf(type))
    ),
  );
  const out = new MessageWriter((bytes) => file.write(bytes));
  const magic = new TextEncoder().encode(ARROW_MAGIC);
  out.padded([magic]);
  out.message(schema, []);

  const dictionaries = columns.flatMap(({ dictionary }, id) => {
    if (!dictionary) return [];
    const encoded = [encodeDictionary(dictionary)];
    return [out.message(new DictionaryBatch(batchHeader(dictionary.length, encoded), id), encoded)];
  });
  const encoders = columns.map(({ type, pieces, dictionary }) =>
    dictionary ? new CodeEncoder(pieces, dictionary.length) : new PlainEncoder(type, pieces)
  );
  const room = new BatchRoom();
  const batches: FileBlock[] = [];
  for (let start = 0; start === 0 || start < numRows; start += BATCH_ROWS) {
    const length = Math.min(BATCH_ROWS, numRows - start);
    room.clear();
    const encoded = encoders.flatMap((encoder) => encoder.next(length, room));
    batches.push(out.message(batchHeader(length, encoded), encoded));
  }

  const footer = Footer.encode(new Footer(schema, MetadataVersion.V5, batches, dictionaries));
  for (const part of [Int32Array.of(CONTINUATION, 0), footer, Int32Array.of(footer.length), magic]) {
    file.write(bytesOf(part));
  }
}

/** Some columns as an Arrow stream of one batch. */
export function arrowStream(length: number, columns: readonly (readonly [string, Vector])[]): Uint8Array {
  const parts: Uint8Array[] = [];
  const out = new MessageWriter((bytes) => parts.push(bytes));
  const nodes = columns.flatMap(([, vector]) => encodeColumn(vector, new BatchRoom()));
  out.message(new (arrow().Schema)(columns.map(([name, { type }]) => arrowField(name, shapeOf(type)))), []);
  out.message(batchHeader(length, nodes), nodes);
  return joinBytes(parts);
}

function batchHeader(length: number, columns: readonly EncodedNode[]): RecordBatch {
  const { BufferRegion, FieldNode, RecordBatch } = arrowMetadata();
  let offset = 0;
  const regions = columns.flatMap(({ buffers }) => buffers).map(({ byteLength }) => {
    const region = new BufferRegion(offset, byteLength);
    offset += aligned(byteLength);
    return region;
  });
  return new RecordBatch(
    length,
    columns.map(({ length, nullCount }) => new FieldNode(length, nullCount)),
    regions,
    null,
  );
}

class MessageWriter {
  #position = 0;

  constructor(readonly write: (bytes: Uint8Array) => unknown) {}

  message(header: Schema | RecordBatch | DictionaryBatch, columns: readonly EncodedNode[]): FileBlock {
    const { FileBlock, Message } = arrowMetadata();
    const body = columns.flatMap(({ buffers }) => buffers);
    const bodyLength = body.reduce((sum, { byteLength }) => sum + aligned(byteLength), 0);
    const metadata = Message.encode(Message.from(header, bodyLength));
    const prefix = Int32Array.of(CONTINUATION, aligned(metadata.length));
    const block = new FileBlock(prefix.byteLength + aligned(metadata.length), bodyLength, this.#position);
    this.padded([prefix, metadata, ...body]);
    return block;
  }

  padded(parts: readonly ArrayBufferView[]): void {
    for (const part of parts) {
      this.write(bytesOf(part));
      if (part.byteLength % 8 > 0) this.write(new Uint8Array(aligned(part.byteLength) - part.byteLength));
      this.#position += aligned(part.byteLength);
    }
  }
}

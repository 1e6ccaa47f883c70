import type { Dictionary, Field } from "apache-arrow";
import type { FileBlock, Footer } from "apache-arrow/ipc/metadata/file";
import type { DictionaryBatch, RecordBatch } from "apache-arrow/ipc/metadata/message";
import { QuiverError } from "../../base/errors.ts";
import type { Columns } from "../columns.ts";
import type { Piece } from "../reshape.ts";
import { readBytes } from "../spool.ts";
import { decodeUtf8, type Strings, viewOf } from "../strings.ts";
import { columnTypeOf, decodeColumn, decodeStrings, isText, type StoredColumn } from "./decode.ts";
import { ARROW_MAGIC, arrowMetadata } from "./library.ts";

const TRAILER_BYTES = 4 + ARROW_MAGIC.length;
/** The continuation marker and the length that come before each message. */
const PREFIX_BYTES = 8;

interface Located<Header> {
  readonly header: Header;
  readonly body: number;
}

export function readFooter(path: string): Footer {
  const end = Deno.statSync(path).size - TRAILER_BYTES;
  const trailer = end > 0 ? readBytes(path, end, TRAILER_BYTES) : new Uint8Array();
  if (decodeUtf8(trailer.subarray(4)) !== ARROW_MAGIC) throw notATable(path, "it is not a whole Arrow IPC file");
  const size = viewOf(trailer).getInt32(0, true);
  return arrowMetadata().Footer.decode(readBytes(path, end - size, size));
}

/** Random access to the columns of an uncompressed Arrow IPC file. Opening it reads only metadata. */
export class ArrowFile {
  readonly columns: Columns;
  readonly numRows: number;
  readonly #footer: Footer;
  readonly #batches: readonly Located<RecordBatch>[];
  readonly #dictionaries = new Map<number, Strings>();

  constructor(readonly path: string) {
    this.#footer = readFooter(path);
    this.columns = Object.fromEntries(this.#footer.schema.fields.map(({ name, type }) => {
      const columnType = columnTypeOf(type);
      if (!columnType) throw notATable(path, `its column "${name}" has the type ${type}`);
      return [name, columnType];
    }));
    this.#batches = this.#messages<RecordBatch>(this.#footer.recordBatches());
    if (this.#batches.some(({ header }) => header.compression)) throw notATable(path, "it is compressed");
    this.numRows = this.#batches.reduce((sum, { header }) => sum + header.length, 0);
  }

  /** The positions of the columns that are stored as codes. */
  get dictionaryColumns(): number[] {
    return this.#footer.schema.fields.flatMap((field, index) => isEncoded(field) ? [index] : []);
  }

  /** A column's cells, one piece for each record batch. */
  pieces(name: string): Piece[] {
    const { fields } = this.#footer.schema;
    const index = fields.findIndex((field) => field.name === name);
    const field = fields[index];
    const firstBuffer = fields.slice(0, index).reduce((sum, before) => sum + bufferCount(before), 0);
    return this.#batches.map((batch) => ({
      length: batch.header.length,
      load: () => {
        const stored = this.#stored(batch, index, firstBuffer, bufferCount(field));
        return decodeColumn(field.type, stored, isEncoded(field) ? this.#dictionary(field.type) : undefined);
      },
    }));
  }

  #dictionary({ id, dictionary }: Dictionary): Strings {
    if (!this.#dictionaries.has(id)) {
      const [{ header, body }, delta] = this.#messages<DictionaryBatch>(this.#footer.dictionaryBatches())
        .filter(({ header }) => header.id === id);
      if (delta) throw notATable(this.path, "a dictionary comes in several parts");
      this.#dictionaries.set(id, decodeStrings(dictionary, this.#stored({ header: header.data, body }, 0, 0, 3), true));
    }
    return this.#dictionaries.get(id)!;
  }

  #stored({ header, body }: Located<RecordBatch>, node: number, firstBuffer: number, count: number): StoredColumn {
    const { length, nullCount } = header.nodes[node];
    const read = (index: number): Uint8Array<ArrayBuffer> => {
      const region = header.buffers[firstBuffer + index];
      return readBytes(this.path, body + region.offset, region.length);
    };
    const buffers = Array.from({ length: count - 1 }, (_, index) => read(index + 1).buffer);
    return { length, validity: nullCount > 0 ? read(0) : undefined, buffers };
  }

  #messages<Header>(blocks: Iterable<FileBlock>): Located<Header>[] {
    const { Message } = arrowMetadata();
    return Array.from(blocks, ({ offset, metaDataLength }) => ({
      header: Message.decode(readBytes(this.path, offset + PREFIX_BYTES, metaDataLength - PREFIX_BYTES))
        .header() as Header,
      body: offset + metaDataLength,
    }));
  }
}

export function isEncoded(field: Field): field is Field<Dictionary> {
  return "indices" in field.type;
}

function bufferCount({ type }: Field): number {
  return isText(type) ? 3 : 2;
}

function notATable(path: string, reason: string): QuiverError {
  return new QuiverError(`Cannot open ${path} as a stored table: ${reason}. Use readTable for files from elsewhere.`);
}

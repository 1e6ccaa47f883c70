import { createRequire } from "node:module";
import type { Block } from "apache-arrow/fb/block";
import type * as Flat from "apache-arrow/fb/Message_generated";
import { sha256 } from "../../base/hash.ts";
import { decodeUtf8, viewOf } from "../strings.ts";
import { ARROW_MAGIC, flatMessages, flatSchema, lazily } from "./library.ts";
import { OpenFile } from "./open-file.ts";
import { type StoredSchema, storedSchema } from "./schema.ts";

const TRAILER_BYTES = 4 + ARROW_MAGIC.length;
const CONTINUATION = -1;
const FIRST_MESSAGE_AT = 8;
const MOST_KNOWN_SCHEMAS = 16;
/** In place of its length, for a buffer that compression would not shrink. */
const NOT_COMPRESSED = -1;

const schemas = new Map<string, StoredSchema>();

const lz4 = lazily<{ decompress(packed: Uint8Array, size: number): Uint8Array }>(() =>
  createRequire(import.meta.url)("lz4js")
);

/** A record batch, or the values of a dictionary. Its buffers are read when they are asked for. */
export interface Batch {
  readonly length: number;
  readonly dictionary?: { readonly id: number; readonly isDelta: boolean };
  node(index: number): { length: number; nullCount: number };
  /** In memory of its own, so that any typed array can view it. */
  buffer(index: number): Uint8Array;
  /** Fills `into` from a buffer that is not compressed, beginning at its byte `from`. */
  readPart(index: number, from: number, into: Uint8Array): Uint8Array;
  /** How many buffers of text the nth column of views has. */
  viewBuffers(index: number): number;
}

export interface Messages {
  readonly schema: StoredSchema;
  /** In the order in which they apply. */
  readonly batches: Iterable<Batch>;
}

interface Bytes {
  readonly size: number;
  read(position: number, length: number, into?: Uint8Array): Uint8Array;
}

/** The metadata of an Arrow file or stream, given its path or its bytes. */
export function readMessages(source: string | Uint8Array): Messages {
  return messagesIn(source, false);
}

/** The same for a file that Quiver wrote, whose dictionaries are not looked at until they are needed. */
export function readStoredMessages(path: string): Messages {
  return messagesIn(path, true);
}

function messagesIn(source: string | Uint8Array, isOurs: boolean): Messages {
  const bytes = bytesAt(source);
  if (decodeUtf8(bytes.read(0, ARROW_MAGIC.length)) === ARROW_MAGIC) return readFile(bytes, isOurs);
  const first = messageAt(bytes, 0);
  if (first?.message.headerType() !== flatMessages().MessageHeader.Schema) throw new Error("it starts with no schema");
  const batches = function* (): Generator<Batch> {
    for (let next = messageAt(bytes, first.end); next; next = messageAt(bytes, next.end)) yield batchOf(bytes, next);
  };
  return { schema: storedSchema(first.message.header(new (flatSchema().Schema)())), batches: batches() };
}

function bytesAt(source: string | Uint8Array): Bytes {
  const size = typeof source === "string" ? Deno.statSync(source).size : source.length;
  const file = typeof source === "string" ? new OpenFile(source) : undefined;
  const read: Bytes["read"] = (position, length, into) => {
    if (position < 0 || length < 0 || position + length > size) throw new Error("it ends too early");
    const bytes = into ?? new Uint8Array(length);
    if (typeof source !== "string") bytes.set(source.subarray(position, position + length));
    else if (length > 0) file!.read(position, bytes);
    return bytes;
  };
  return { size, read };
}

function readFile(bytes: Bytes, isOurs: boolean): Messages {
  const { ByteBuffer, Footer } = flatMessages();
  const end = bytes.size - TRAILER_BYTES;
  const trailer = bytes.read(end, TRAILER_BYTES);
  if (decodeUtf8(trailer.subarray(4)) !== ARROW_MAGIC) throw new Error("it is not a whole Arrow IPC file");
  const size = viewOf(trailer).getInt32(0, true);
  const footer = Footer.getRootAsFooter(new ByteBuffer(bytes.read(end - size, size)));
  const schema = isOurs ? knownSchema(bytes, () => storedSchema(footer.schema()!)) : storedSchema(footer.schema()!);
  const batchAt = (block: Block): Batch => batchOf(bytes, messageAt(bytes, Number(block.offset()))!);
  const blocks = Array.from({ length: footer.dictionariesLength() }, (_, at) => footer.dictionaries(at)!);
  const ids = schema.fields.flatMap(({ dictionary }) => dictionary?.id ?? []);
  const dictionaries = isOurs && ids.length === blocks.length
    ? ids.map((id, at) => lateDictionary(id, () => [blocks[at], ...blocks].values().map(batchAt)))
    : blocks.map(batchAt);
  const records = Array.from({ length: footer.recordBatchesLength() }, (_, at) => batchAt(footer.recordBatches(at)!));
  return { schema, batches: [...dictionaries, ...records] };
}

/** The files of a folder mostly have one schema, which the message at each one's start tells more quickly than decoding. */
function knownSchema(bytes: Bytes, decode: () => StoredSchema): StoredSchema {
  const prefix = viewOf(bytes.read(FIRST_MESSAGE_AT, 8));
  if (prefix.getInt32(0, true) !== CONTINUATION) return decode();
  if (schemas.size >= MOST_KNOWN_SCHEMAS) schemas.clear();
  return schemas.getOrInsertComputed(sha256(bytes.read(FIRST_MESSAGE_AT + 8, prefix.getInt32(4, true))), decode);
}

function lateDictionary(id: number, likeliestFirst: () => IteratorObject<Batch>): Batch {
  const batch = lazily(() => likeliestFirst().find(({ dictionary }) => dictionary?.id === id)!);
  return {
    dictionary: { id, isDelta: false },
    get length(): number {
      return batch().length;
    },
    node: (index) => batch().node(index),
    buffer: (index) => batch().buffer(index),
    readPart: (index, from, into) => batch().readPart(index, from, into),
    viewBuffers: (index) => batch().viewBuffers(index),
  };
}

interface Located {
  readonly message: Flat.Message;
  readonly body: number;
  readonly end: number;
}

/** Undefined at the end of a stream, which needs no marker. */
function messageAt(bytes: Bytes, position: number): Located | undefined {
  if (position === bytes.size) return undefined;
  const word = (): number => viewOf(bytes.read((position += 4) - 4, 4)).getInt32(0, true);
  const first = word();
  const size = first === CONTINUATION ? word() : first;
  if (size === 0) {
    if (position < bytes.size) throw new Error("more bytes follow the end of its stream");
    return undefined;
  }
  const { ByteBuffer, Message } = flatMessages();
  const message = Message.getRootAsMessage(new ByteBuffer(bytes.read(position, size)));
  const end = position + size + Number(message.bodyLength());
  if (end > bytes.size || end < position + size) throw new Error("it ends too early");
  return { message, body: position + size, end };
}

function batchOf(bytes: Bytes, { message, body }: Located): Batch {
  const { DictionaryBatch, MessageHeader, RecordBatch } = flatMessages();
  const values: Flat.DictionaryBatch | undefined = message.headerType() === MessageHeader.DictionaryBatch
    ? message.header(new DictionaryBatch())
    : undefined;
  const header: Flat.RecordBatch = values?.data() ?? message.header(new RecordBatch());
  const codec = header.compression()?.codec();
  return {
    length: Number(header.length()),
    dictionary: values && { id: Number(values.id()), isDelta: values.isDelta() },
    node(index) {
      const node = header.nodes(index)!;
      return { length: Number(node.length()), nullCount: Number(node.nullCount()) };
    },
    buffer(index) {
      const region = header.buffers(index)!;
      const stored = bytes.read(body + Number(region.offset()), Number(region.length()));
      return codec === undefined || stored.length === 0 ? stored : decompressed(stored, codec);
    },
    readPart: (index, from, into) =>
      bytes.read(body + Number(header.buffers(index)!.offset()) + from, into.length, into),
    viewBuffers: (index) => Number(header.variadicBufferCounts(index)),
  };
}

function decompressed(stored: Uint8Array, codec: Flat.CompressionType): Uint8Array {
  const [size, packed] = [Number(viewOf(stored).getBigInt64(0, true)), stored.subarray(8)];
  if (size === NOT_COMPRESSED || size === 0) return packed.slice(0, size && packed.length);
  const bytes: Uint8Array = codec === flatMessages().CompressionType.ZSTD
    ? createRequire(import.meta.url)("node:zlib").zstdDecompressSync(packed)
    : lz4().decompress(packed, size);
  if (bytes.length !== size) throw new Error("a compressed buffer has the wrong length");
  return new Uint8Array(bytes);
}

import type { Buffer } from "node:buffer";
import { hexOf, isText, textOf } from "../bytes.ts";
import type { Message } from "../stream.ts";
import { WireReader } from "./wire.ts";

export const TAG_HEADER = "quiver-row";

/** What the records of a batch have in common. */
export interface RecordBatch {
  readonly partition: number;
  readonly firstOffset: number;
  readonly firstTimestamp: number;
  /** The time of every record, in a topic that stamps them on arrival. */
  readonly appendTime: number | undefined;
  readonly count: number;
  /** The records, end to end and unpacked. */
  readonly body: Buffer;
}

/** Adds a batch's messages from offset `from` on to `messages`, and returns how many tombstones it passed over. */
export function readRecords(batch: RecordBatch, from: number, messages: Message[]): number {
  const { partition, firstOffset, firstTimestamp, appendTime, count, body } = batch;
  const { buffer, byteOffset } = body;
  const reader = new WireReader(body);
  let tombstones = 0;
  for (let index = 0; index < count; index++) {
    const end = reader.varint() + reader.at;
    reader.skip(1); // attributes
    const timestamp = firstTimestamp + reader.varint();
    const offset = firstOffset + reader.varint();
    const keyAt = reader.at;
    reader.skip(reader.varint());
    const length = reader.varint();
    // A batch comes whole, even when reading starts in its middle.
    if (offset >= from && length < 0) tombstones++;
    else if (offset >= from) {
      const bytes = new Uint8Array(buffer, byteOffset + reader.at, length);
      messages.push(new FetchedMessage(partition, offset, appendTime ?? timestamp, bytes, body, keyAt));
    }
    reader.at = end;
  }
  return tombstones;
}

export function keyOf(bytes: Uint8Array | null): Pick<Message, "key" | "binaryKey"> {
  if (bytes === null) return { key: null };
  return isText(bytes) ? { key: textOf(bytes) } : { key: `0x${hexOf(bytes)}`, binaryKey: bytes };
}

/** Most messages are scored without a look at their key or headers, so those are read on demand. */
class FetchedMessage implements Message {
  constructor(
    readonly partition: number,
    readonly offset: number,
    readonly timestamp: number,
    readonly bytes: Uint8Array,
    private readonly body: Buffer,
    private readonly keyAt: number,
  ) {}

  get key(): string | null {
    return keyOf(nullableBytes(new WireReader(this.body, this.keyAt))).key;
  }

  get binaryKey(): Uint8Array | undefined {
    return keyOf(nullableBytes(new WireReader(this.body, this.keyAt))).binaryKey;
  }

  get tag(): string | undefined {
    const reader = new WireReader(this.body, this.keyAt);
    reader.skip(reader.varint());
    reader.skip(reader.varint());
    for (let headers = reader.varint(); headers > 0; headers--) {
      const [name, value] = [nullableText(reader), nullableText(reader)];
      if (name === TAG_HEADER) return value;
    }
    return undefined;
  }
}

function nullableBytes(reader: WireReader): Buffer | null {
  const length = reader.varint();
  return length < 0 ? null : reader.bytes(length);
}

function nullableText(reader: WireReader): string | undefined {
  const length = reader.varint();
  return length < 0 ? undefined : reader.buffer.toString("utf8", reader.at, reader.at += length);
}

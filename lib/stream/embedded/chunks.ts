import { Buffer, isAscii } from "node:buffer";
import { textOf } from "../bytes.ts";
import type { Message, Outgoing } from "../stream.ts";

/** Consecutive messages of one partition, stored as one row: a row for each message would be many times slower. */
export interface Chunk {
  /** JSON: for each message its key, its tag and the length of its value in UTF-16 units. */
  readonly entries: string;
  /** The values, end to end, in UTF-8. */
  readonly body: Uint8Array;
}

export interface StoredChunk extends Chunk {
  readonly end: number;
  readonly published_at: number;
}

type Entry = [key: string | null, tag: string | null, length: number];

export function packChunk(messages: readonly Outgoing[]): Chunk {
  return {
    entries: JSON.stringify(messages.map(({ key, tag, value }): Entry => [key, tag ?? null, value.length])),
    body: Buffer.from(messages.map(({ value }) => value).join("")),
  };
}

/** Adds the chunk's messages from offset `from` on to `messages`. */
export function unpackChunk(chunk: StoredChunk, partition: number, from: number, messages: Message[]): void {
  const entries: Entry[] = JSON.parse(chunk.entries);
  const { body, published_at: timestamp } = chunk;
  // In ASCII, a length in UTF-16 units is the length in bytes.
  const text = isAscii(body) ? undefined : textOf(body);
  let offset = chunk.end - entries.length;
  const { buffer } = body;
  let [unit, byte] = [0, body.byteOffset];
  for (const [key, tag, length] of entries) {
    const size = text === undefined ? length : Buffer.byteLength(text.slice(unit, unit += length));
    const bytes = new Uint8Array(buffer, byte, size);
    byte += size;
    if (offset >= from) messages.push({ partition, offset, timestamp, key, bytes, tag: tag ?? undefined });
    offset++;
  }
}

import { Buffer } from "node:buffer";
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
  const text = Buffer.from(chunk.body.buffer, chunk.body.byteOffset, chunk.body.length).toString();
  const timestamp = chunk.published_at;
  let offset = chunk.end - entries.length;
  let start = 0;
  for (const [key, tag, length] of entries) {
    if (offset >= from) {
      messages.push({
        partition,
        offset,
        timestamp,
        key,
        value: text.slice(start, start + length),
        tag: tag ?? undefined,
      });
    }
    offset++;
    start += length;
  }
}

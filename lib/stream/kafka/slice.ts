import type { Buffer } from "node:buffer";
import type { Message, Slice } from "../stream.ts";
import { protocolPart } from "./library.ts";
import { keyOf, readRecords } from "./records.ts";
import { WireReader } from "./wire.ts";

/** A batch starts with its first offset and its length, and has the version of its format at this byte. */
const [PREFIX_BYTES, MAGIC_AT] = [12, 16];
const [APPEND_TIME, TRANSACTIONAL, CONTROL] = [0x08, 0x10, 0x20];

/** A broker's answer for one partition. */
export interface FetchedPartition {
  readonly partition: number;
  readonly lastStableOffset: number;
  readonly aborted: readonly { readonly producerId: number; readonly firstOffset: number }[];
  /** Record batches, of which the last may be cut short. */
  readonly batches: Buffer;
}

interface Compression {
  lookupCodecByAttributes(attributes: number): { decompress(packed: Buffer): Buffer | Promise<Buffer> } | null;
}

/**
 * The committed messages from offset `from` on. kafkajs's own reader is several times slower, and hides the batches that
 * compaction has emptied, whose offsets must be passed all the same.
 */
export async function sliceOf(fetched: FetchedPartition, from: number): Promise<Slice> {
  const { partition, lastStableOffset, aborted, batches } = fetched;
  const { lookupCodecByAttributes } = protocolPart<Compression>("message/compression");
  const coming = aborted.toSorted((a, b) => b.firstOffset - a.firstOffset);
  const aborting = new Set<number>();
  const messages: Message[] = [];
  let [next, tombstones] = [from, 0];
  for (const batch of wholeBatches(batches)) {
    if (batch[MAGIC_AT] < 2) {
      for (const { offset, timestamp, key, value } of await oldRecords(batch)) {
        if (Number(offset) < next) continue;
        next = Number(offset) + 1;
        if (value === null) tombstones++;
        else {messages.push({
            partition,
            offset: next - 1,
            timestamp: Number(timestamp ?? 0),
            ...keyOf(key),
            bytes: value,
          });}
      }
      continue;
    }
    const { attributes, lastOffset, producerId, packed, ...header } = headerOf(batch);
    next = Math.max(next, lastOffset + 1);
    // An aborted transaction lasts from its first offset to its producer's next marker.
    while (coming.length > 0 && coming.at(-1)!.firstOffset <= lastOffset) aborting.add(coming.pop()!.producerId);
    if (attributes & CONTROL) aborting.delete(producerId);
    if (attributes & CONTROL || header.count === 0 || (attributes & TRANSACTIONAL && aborting.has(producerId))) {
      continue;
    }
    const body = await lookupCodecByAttributes(attributes)?.decompress(packed) ?? packed;
    tombstones += readRecords({ ...header, partition, body }, from, messages);
  }
  return { partition, messages, next, end: Math.max(next, lastStableOffset), expired: 0, tombstones };
}

function* wholeBatches(batches: Buffer): Generator<Buffer> {
  for (let at = 0; at + PREFIX_BYTES <= batches.length;) {
    const end = at + PREFIX_BYTES + batches.readInt32BE(at + PREFIX_BYTES - 4);
    if (end > batches.length || end <= at + MAGIC_AT) return;
    yield batches.subarray(at, at = end);
  }
}

interface BatchHeader {
  readonly firstOffset: number;
  readonly lastOffset: number;
  readonly attributes: number;
  readonly firstTimestamp: number;
  readonly appendTime: number | undefined;
  readonly producerId: number;
  readonly count: number;
  readonly packed: Buffer;
}

function headerOf(batch: Buffer): BatchHeader {
  const reader = new WireReader(batch);
  const firstOffset = reader.int64();
  reader.skip(13); // length, leader epoch, magic, checksum
  const attributes = reader.int16();
  const lastOffset = firstOffset + reader.int32();
  const [firstTimestamp, lastTimestamp, producerId] = [reader.int64(), reader.int64(), reader.int64()];
  reader.skip(6); // producer epoch, first sequence
  const count = reader.int32();
  const appendTime = attributes & APPEND_TIME ? lastTimestamp : undefined;
  const packed = batch.subarray(reader.at);
  return { firstOffset, lastOffset, attributes, firstTimestamp, appendTime, producerId, count, packed };
}

interface OldRecord {
  readonly offset: string;
  readonly timestamp?: string;
  readonly key: Buffer | null;
  readonly value: Buffer | null;
}

/** A log that was written before Kafka 0.11 keeps that format for as long as it lives. */
function oldRecords(batch: Buffer): Promise<OldRecord[]> {
  const Decoder = protocolPart<new (bytes: Buffer) => object>("decoder");
  const decode = protocolPart<(decoder: object, size: number) => Promise<OldRecord[]>>("messageSet/decoder");
  return decode(new Decoder(batch), batch.length);
}

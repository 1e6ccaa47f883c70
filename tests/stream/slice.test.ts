import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { textOf } from "../../lib/stream/bytes.ts";
import { protocolPart } from "../../lib/stream/kafka/library.ts";
import { sliceOf } from "../../lib/stream/kafka/slice.ts";

// Today's brokers no longer write this format, so kafkajs's encoder stands in for an old one.
Deno.test("a log may go from the format before Kafka 0.11 to today's, and end in part of a batch", async () => {
  const old =
    protocolPart("messageSet")({ messageVersion: 1, entries: [{ key: "k", value: "old", timestamp: 5 }] }).buffer;
  old.writeBigInt64BE(7n);
  const records = [protocolPart("recordBatch/record/v0")({ value: "new", timestampDelta: 2 ** 33 })];
  const { RecordBatch } = protocolPart("recordBatch/v0");
  const { buffer } = await RecordBatch({ firstOffset: 8, firstTimestamp: 1, records });
  const batches = Buffer.concat([old, buffer, buffer.subarray(0, -1)]);
  const { messages, next } = await sliceOf({ partition: 0, lastStableOffset: 20, aborted: [], batches }, 7);
  assert.deepEqual(
    [messages.map(({ offset, timestamp, key, bytes }) => [offset, timestamp, key, textOf(bytes)]), next],
    [[[7, 5, "k", "old"], [8, 2 ** 33 + 1, null, "new"]], 9],
  );
});

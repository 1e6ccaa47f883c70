import type { Buffer } from "node:buffer";
import type { Cluster } from "kafkajs";
import type { Message, Offsets, Slice } from "../stream.ts";

export const TAG_HEADER = "quiver-row";

const PARTITION_BYTES = 1024 * 1024;
const READ_COMMITTED = 1;
/** A quiet broker must not hold back the answers of the others for long. */
const SHARED_WAIT_MS = 25;

interface FetchedRecord {
  readonly offset: string;
  readonly timestamp: string;
  readonly key: Buffer | null;
  readonly value: Buffer | null;
  readonly headers?: Record<string, Buffer | undefined>;
  readonly isControlRecord?: boolean;
  readonly batchContext?: { firstOffset: string; lastOffsetDelta: number; producerId: string; inTransaction: boolean };
}

interface FetchedPartition {
  readonly partition: number;
  readonly lastStableOffset: string;
  readonly abortedTransactions: { producerId: string; firstOffset: string }[];
  readonly messages: FetchedRecord[];
}

/** One fetch from the leader of each partition, of committed messages only. */
export async function fetchSlices(cluster: Cluster, topic: string, from: Offsets, waitMs: number): Promise<Slice[]> {
  const leaders = Object.entries(cluster.findLeaderForPartitions(topic, [...from.keys()]));
  const answers = await Promise.all(leaders.map(async ([nodeId, partitions]): Promise<FetchedPartition[]> => {
    const broker = await cluster.findBroker({ nodeId });
    const { responses } = await broker.fetch({
      isolationLevel: READ_COMMITTED,
      maxWaitTime: Math.ceil(leaders.length > 1 ? Math.min(waitMs, SHARED_WAIT_MS) : waitMs),
      topics: [{
        topic,
        partitions: partitions.map((partition) => (
          { partition, fetchOffset: String(from.get(partition)), maxBytes: PARTITION_BYTES }
        )),
      }],
    });
    return responses[0]?.partitions ?? [];
  }));
  return answers.flat().map((fetched) => sliceOf(fetched, from.get(fetched.partition)!));
}

function sliceOf(fetched: FetchedPartition, from: number): Slice {
  const { partition } = fetched;
  const messages: Message[] = [];
  for (const { offset, timestamp, key, value, headers } of committedRecords(fetched)) {
    // A batch comes whole, even when reading starts in its middle.
    if (Number(offset) < from) continue;
    messages.push({
      partition,
      offset: Number(offset),
      timestamp: Number(timestamp),
      key: key?.toString() ?? null,
      value: value?.toString() ?? "",
      tag: headers?.[TAG_HEADER]?.toString(),
    });
  }
  const next = Math.max(from, offsetAfter(fetched.messages.at(-1)));
  return { partition, messages, next, end: Math.max(next, Number(fetched.lastStableOffset)), expired: 0 };
}

// Compaction can remove a batch's last records, so its own range counts.
function offsetAfter(record: FetchedRecord | undefined): number {
  const batch = record?.batchContext;
  return (batch ? Number(batch.firstOffset) + batch.lastOffsetDelta : Number(record?.offset ?? -1)) + 1;
}

/** Leaves out transaction markers, and the records between an aborted transaction's start and its marker. */
function committedRecords({ messages, abortedTransactions }: FetchedPartition): FetchedRecord[] {
  const coming = abortedTransactions.toSorted((a, b) => Number(b.firstOffset) - Number(a.firstOffset));
  const aborting = new Set<string>();
  return messages.filter(({ offset, isControlRecord, batchContext: batch }) => {
    if (!batch?.inTransaction) return !isControlRecord;
    while (Number(coming.at(-1)?.firstOffset) <= Number(offset)) aborting.add(coming.pop()!.producerId);
    if (isControlRecord) aborting.delete(batch.producerId);
    return !isControlRecord && !aborting.has(batch.producerId);
  });
}

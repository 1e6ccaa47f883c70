import type { Buffer } from "node:buffer";
import { randomInt } from "node:crypto";
import type { Cluster } from "kafkajs";
import type { Offsets, Slice } from "../stream.ts";
import { protocolPart } from "./library.ts";
import { type FetchedPartition, sliceOf } from "./slice.ts";
import { type RawBroker, WireReader } from "./wire.ts";

const FETCH = 1;
const PARTITION_BYTES = 1024 * 1024;
/** A member with few partitions takes more of each, since every batch costs a synced write. */
const WANTED_BYTES = 4 * PARTITION_BYTES;
const LIMITS = { replicaId: -1, minBytes: 1, maxBytes: 10 * PARTITION_BYTES };
const READ_COMMITTED = 1;
/** A quiet broker must not hold back the answers of the others for long. */
const SHARED_WAIT_MS = 25;

/** In the shape in which kafkajs looks for errors and throttling. */
interface FetchAnswer {
  readonly clientSideThrottleTime: number;
  readonly responses: { topicName: string; partitions: (FetchedPartition & { errorCode: number })[] }[];
}

/** One fetch from the leader of each partition, of committed messages only. */
export async function fetchSlices(cluster: Cluster, topic: string, from: Offsets, waitMs: number): Promise<Slice[]> {
  const leaders = Object.entries(cluster.findLeaderForPartitions(topic, [...from.keys()]));
  const maxWaitTime = Math.ceil(leaders.length > 1 ? Math.min(waitMs, SHARED_WAIT_MS) : waitMs);
  const maxBytes = Math.max(PARTITION_BYTES, Math.floor(WANTED_BYTES / from.size));
  const answers = await Promise.all(leaders.map(async ([nodeId, led]) => {
    // An answer fills up in the order asked, so the same partitions must not always come last.
    const first = randomInt(led.length);
    const partitions = [...led.slice(first), ...led.slice(0, first)].map((partition) => (
      { partition, fetchOffset: String(from.get(partition)), maxBytes }
    ));
    const fields = { ...LIMITS, isolationLevel: READ_COMMITTED, maxWaitTime, topics: [{ topic, partitions }] };
    return (await send(await cluster.findBroker({ nodeId }) as RawBroker, fields)).responses[0]?.partitions ?? [];
  }));
  return await Promise.all(answers.flat().map((fetched) => sliceOf(fetched, from.get(fetched.partition)!)));
}

function send(broker: RawBroker, fields: object): Promise<FetchAnswer> {
  const { requests } = protocolPart<{ requests: { Fetch: unknown } }>("requests");
  const exchange = broker.lookupRequest<FetchAnswer>(FETCH, requests.Fetch)(fields);
  const decode = (payload: Buffer): FetchAnswer => answerIn(payload, exchange.request.apiVersion);
  return broker.connectionPool.send({ ...exchange, response: { ...exchange.response, decode } });
}

/** Reads versions 4 to 11, and leaves the batches as bytes. */
function answerIn(payload: Buffer, version: number): FetchAnswer {
  const reader = new WireReader(payload);
  const throttleMs = reader.int32();
  if (version >= 7) reader.skip(6); // the error and id of a fetch session, which Quiver does not use
  const responses = reader.array(() => ({
    topicName: reader.bytes(reader.int16()).toString(),
    partitions: reader.array(() => {
      const [partition, errorCode] = [reader.int32(), reader.int16()];
      reader.skip(8); // high watermark
      const lastStableOffset = reader.int64();
      if (version >= 5) reader.skip(8); // first offset
      const aborted = reader.array(() => ({ producerId: reader.int64(), firstOffset: reader.int64() }));
      if (version >= 11) reader.skip(4); // preferred replica
      return { partition, errorCode, lastStableOffset, aborted, batches: reader.bytes(reader.int32()) };
    }),
  }));
  // Before version 8 the broker has done the waiting itself.
  return { clientSideThrottleTime: version >= 8 ? throttleMs : 0, responses };
}

import { Buffer } from "node:buffer";
import type { Cluster } from "kafkajs";
import { protocolPart } from "./library.ts";
import { type RawBroker, WireReader } from "./wire.ts";

/** The first version that gives topics' ids, in Kafka 2.8. kafkajs stops at 6. */
const METADATA = { apiKey: 3, apiVersion: 10, apiName: "Metadata" };
const ID_BYTES = 16;
const NO_TAGS = 0;

interface Encoder {
  writeInt8(value: number): Encoder;
  writeBuffer(bytes: Buffer): Encoder;
  writeUVarInt(value: number): Encoder;
  writeUVarIntString(text: string): Encoder;
}

/** A topic's id as Kafka's tools print it, from the broker that leads its first partition. */
export async function fetchTopicId(cluster: Cluster, topic: string): Promise<string | undefined> {
  const [nodeId] = Object.keys(cluster.findLeaderForPartitions(topic, [0]));
  const broker = await cluster.findBroker({ nodeId }) as RawBroker;
  if (broker.versions[METADATA.apiKey].maxVersion < METADATA.apiVersion) return undefined;
  const { errorCode, id } = await broker.connectionPool.send({
    request: { ...METADATA, encode: () => requestFor(topic) },
    response: { decode: firstTopicIn, parse: (answer) => answer },
  });
  if (errorCode !== 0) {
    throw protocolPart<{ createErrorFromCode(code: number): Error }>("error").createErrorFromCode(errorCode);
  }
  return id.some((byte) => byte !== 0) ? id.toString("base64url") : undefined;
}

function requestFor(topic: string): Encoder {
  const encoder = new (protocolPart<new () => Encoder>("encoder"))();
  // The first tags end the header. A compact array's length is one more than its count.
  encoder.writeInt8(NO_TAGS).writeUVarInt(2);
  encoder.writeBuffer(Buffer.alloc(ID_BYTES)).writeUVarIntString(topic).writeInt8(NO_TAGS);
  // Do not create the topic, and list neither the cluster's nor the topic's allowed operations.
  return encoder.writeBuffer(Buffer.alloc(3)).writeInt8(NO_TAGS);
}

function firstTopicIn(payload: Buffer): { errorCode: number; id: Buffer } {
  const reader = new WireReader(payload);
  const skipText = (): void => reader.skip(reader.unsignedVarint() - 1);
  const skipTags = (): void => {
    for (let tags = reader.unsignedVarint(); tags > 0; tags--) {
      reader.unsignedVarint();
      reader.skip(reader.unsignedVarint());
    }
  };
  skipTags();
  reader.int32(); // throttle time
  for (let brokers = reader.unsignedVarint() - 1; brokers > 0; brokers--) {
    reader.int32(); // node
    skipText(); // host
    reader.int32(); // port
    skipText(); // rack
    skipTags();
  }
  skipText(); // cluster
  reader.int32(); // controller
  reader.unsignedVarint(); // number of topics
  const errorCode = reader.int16();
  skipText(); // name
  return { errorCode, id: reader.bytes(ID_BYTES) };
}

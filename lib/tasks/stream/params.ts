import { z } from "zod";
import { parseDuration } from "../../base/text/units.ts";
import { fieldsOf } from "../../stream/decode/fields.ts";
import { SASL_MECHANISMS } from "../../stream/kafka/settings.ts";

/** Kafka's rule for topics. It also keeps a group's name safe as a file name. */
export const streamName = z.string().regex(/^(?!\.\.?$)[\w.-]{1,200}$/, "use only letters, digits, dots, dashes and _");

const duration = z.string().refine(isDuration, "write it like 50ms, 30s or 10m");

const address = z.string().regex(/^[\w.-]+:\d{1,5}$/, "write each broker as host:port, such as 127.0.0.1:9092");

export const connectionShape = {
  brokers: z.array(address).default([]).describe("Kafka brokers, each host:port. Without them, the embedded log"),
  tls: z.boolean().default(false).describe("Connect to the brokers over TLS"),
  sasl: z.enum(SASL_MECHANISMS).optional().describe("Log in to the brokers as $KAFKA_USERNAME, with $KAFKA_PASSWORD"),
  partitions: z.int().min(1).max(1000).default(4).describe("Partitions for a topic that does not exist yet"),
};

const topicShape = {
  topic: streamName.default(""),
  ...connectionShape,
  caFile: z.string().optional().describe("A PEM file of the authorities that vouch for the brokers; implies --tls"),
  certFile: z.string().optional().describe("A PEM file of the client's certificate; implies --tls"),
  keyFile: z.string().optional().describe("A PEM file of its private key, unless --cert-file holds that too"),
};

export type TopicParams = z.output<z.ZodObject<typeof topicShape>>;

/** The params that say where a topic is. */
export function topicParams(defaultTopic: string): typeof topicShape {
  return { ...topicShape, topic: streamName.default(defaultTopic).describe("The topic that carries the rows") };
}

/** The params of a stage that follows a topic for as long as it runs. */
export const followParams = {
  group: streamName.optional().describe("Instances in one group share the partitions. Default: quiver-<model name>"),
  start: z.enum(["earliest", "latest"]).default("earliest").describe("Where a new group begins in the topic"),
  untilIdle: duration.optional().describe("Finish once the group has caught up and nothing has come for this long"),
  outputTopic: streamName.optional().describe("Also publish each prediction to this topic"),
  // Not a list, which would drop the empty name that exports give their row numbers.
  messageColumns: z.string().refine(fieldsOf, "a quote is not closed").optional()
    .describe("The header line of comma-separated messages. Default: the columns of the training data"),
  schemaRegistry: z.url({ protocol: /^https?$/, error: "must be an http or https address" }).optional()
    .describe("The address of the schema registry, for Avro messages"),
  keepPredictions: duration.optional().describe(
    "Delete stored predictions older than this, such as 30d. Default: never",
  ),
  minBatch: z.int().min(1).default(500).describe("Fewest messages in a batch, unless --max-wait runs out"),
  maxBatch: z.int().min(1).default(5000).describe("Most messages in a batch"),
  maxWait: duration.default("10ms").describe("How long a message may wait for its batch to fill"),
};

function isDuration(text: string): boolean {
  try {
    return parseDuration(text) >= 0;
  } catch {
    return false;
  }
}

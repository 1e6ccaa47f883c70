import { optional, source, table, value } from "quiver";
import { z } from "zod";
import { publicationSchema } from "../../stream/publication.ts";
import {
  KEY_PASSWORD_VARIABLE,
  PASSWORD_VARIABLE,
  REGISTRY_PASSWORD_VARIABLE,
  REGISTRY_USERNAME_VARIABLE,
  USERNAME_VARIABLE,
} from "../../stream/variables.ts";
import { connectionShape, followParams, streamName, type TopicParams } from "./params.ts";

export const connectionSchema = z.object(connectionShape);

export interface Connecting {
  readonly connection: z.output<typeof connectionSchema> | undefined;
  readonly caFile: string | undefined;
  readonly certFile: string | undefined;
  readonly keyFile: string | undefined;
}

/** What every task that uses a stream declares: `task({ ...STREAMING, inputs: { ...CONNECTION_INPUTS, … } })`. */
export const STREAMING = {
  cache: false,
  env: [USERNAME_VARIABLE],
  secrets: [PASSWORD_VARIABLE, KEY_PASSWORD_VARIABLE],
} as const;

export const CONNECTION_INPUTS = {
  connection: optional(value(connectionSchema)),
  caFile: optional(source()),
  certFile: optional(source()),
  keyFile: optional(source()),
};

/** The inputs that take a streaming task to the brokers of `topicParams`. Without them it uses the embedded log. */
export function connectionOf({ brokers, tls, sasl, partitions, caFile, certFile, keyFile }: TopicParams): Connecting {
  return { connection: { brokers, tls, sasl, partitions }, caFile, certFile, keyFile };
}

/** What a task that follows a topic declares in place of `STREAMING`. */
export const FOLLOWING = {
  ...STREAMING,
  env: [...STREAMING.env, REGISTRY_USERNAME_VARIABLE],
  secrets: [...STREAMING.secrets, REGISTRY_PASSWORD_VARIABLE],
} as const;

export const followingSchema = z.object({ ...followParams, topic: streamName, group: streamName })
  .refine(({ topic, outputTopic }) => topic !== outputTopic, "--output-topic must differ from --topic");

export type Following = z.output<typeof followingSchema>;

type FollowingArgument = z.input<typeof followingSchema>;

/** The `following` input, from the values of `topicParams` and `followParams`. `name` names the default group. */
export function followingOf(
  params: Omit<FollowingArgument, "group"> & { readonly group?: string },
  name: string,
): FollowingArgument {
  const own = Object.entries(params).filter(([param]) => Object.hasOwn(followParams, param));
  const { topic, group = `quiver-${name.replace(/[^\w.-]/g, "_")}` } = params;
  return { ...Object.fromEntries(own), topic, group };
}

export const PREDICTION_COLUMNS = { id: "string", prediction: "string", truth: "string" } as const;

const DEAD_LETTER_COLUMNS = { partition: "int32", offset: "int64", reason: "string", message: "string" } as const;

export const SCORED_TABLES = { predictions: table(PREDICTION_COLUMNS), deadLetters: table(DEAD_LETTER_COLUMNS) };

export const REPLAY_INPUTS = {
  publication: value(publicationSchema),
  /** A publication has an end, so batches can always be full, and the same on every run. */
  batchSize: optional(value(z.int().min(1))),
  /** Messages a second, as if they were arriving live; 0 for no limit. */
  rate: optional(value(z.number().min(0))),
};

export const totalsSchema = z.object({
  rows: z.number(),
  batches: z.number(),
  /** Null when no message had a label, or the model predicts numbers. */
  accuracy: z.number().nullable(),
  weightedF1: z.number().nullable(),
  rmse: z.number().optional(),
});

export type StreamTotals = z.output<typeof totalsSchema>;

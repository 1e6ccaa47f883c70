import { optional, QuiverError, source, type TaskContext, value } from "quiver";
import { z } from "zod";
import { PASSWORD_VARIABLE, saslFromEnvironment, USERNAME_VARIABLE } from "../../stream/kafka/settings.ts";
import { KEY_PASSWORD_VARIABLE } from "../../stream/kafka/tls.ts";
import { openStream } from "../../stream/open.ts";
import type { Stream } from "../../stream/stream.ts";
import { connectionShape, type TopicParams } from "./params.ts";

const OUTAGE_MS = 120_000;

const connectionSchema = z.object(connectionShape);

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

export function connect(inputs: Connecting, { home, signal, log }: TaskContext, outageMs = OUTAGE_MS): Stream {
  const { connection = connectionSchema.parse({}), caFile, certFile, keyFile } = inputs;
  if (connection.brokers.length === 0 && (connection.tls || connection.sasl || caFile || certFile || keyFile)) {
    throw new QuiverError(
      "--tls, --ca-file, --cert-file, --key-file and --sasl are for Kafka. Add --brokers, or leave them out.",
    );
  }
  const sasl = connection.sasl && saslFromEnvironment(connection.sasl);
  return openStream(home, { ...connection, caFile, certFile, keyFile, sasl, outageMs, signal, log });
}

import { optional, QuiverError, source, type TaskContext, value } from "quiver";
import { z } from "zod";
import { PASSWORD_VARIABLE, saslFromEnvironment, USERNAME_VARIABLE } from "../../stream/kafka/settings.ts";
import { openStream } from "../../stream/open.ts";
import type { Stream } from "../../stream/stream.ts";
import { connectionShape, type TopicParams } from "./params.ts";

const OUTAGE_MS = 120_000;

const connectionSchema = z.object(connectionShape);

interface Connecting {
  readonly connection: z.output<typeof connectionSchema>;
  readonly caFile: string | undefined;
}

/** What every task that uses a stream declares: `task({ ...STREAMING, inputs: { ...CONNECTION_INPUTS, … } })`. */
export const STREAMING = { cache: false, env: [USERNAME_VARIABLE], secrets: [PASSWORD_VARIABLE] } as const;
export const CONNECTION_INPUTS = { connection: value(connectionSchema), caFile: optional(source()) };

/** A stage's arguments for `CONNECTION_INPUTS`. */
export function connectionOf({ brokers, tls, sasl, partitions, caFile }: TopicParams): Connecting {
  return { connection: { brokers, tls, sasl, partitions }, caFile };
}

export function connect({ connection, caFile }: Connecting, context: TaskContext, outageMs = OUTAGE_MS): Stream {
  const { home, signal, log } = context;
  if (connection.brokers.length === 0 && (connection.tls || connection.sasl || caFile)) {
    throw new QuiverError("--tls, --ca-file and --sasl are for Kafka. Add --brokers, or leave them out.");
  }
  const sasl = connection.sasl && saslFromEnvironment(connection.sasl);
  return openStream(home, { ...connection, caFile, sasl, outageMs, signal, log });
}

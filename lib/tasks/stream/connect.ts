import { QuiverError, type TaskContext } from "quiver";
import { saslFromEnvironment } from "../../stream/kafka/settings.ts";
import { openStream } from "../../stream/open.ts";
import type { Stream } from "../../stream/stream.ts";
import { type Connecting, connectionSchema } from "./ports.ts";

const OUTAGE_MS = 120_000;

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

import { messageOf, QuiverError } from "../../base/errors.ts";
import { PASSWORD_VARIABLE, USERNAME_VARIABLE } from "../variables.ts";
import type { KafkaSettings } from "./settings.ts";

interface KafkaError extends Error {
  readonly type?: string;
  readonly retriable?: boolean;
  readonly errors?: readonly unknown[];
}

/** kafkajs wraps an error at every layer that retries. */
export function rootCause(error: unknown): KafkaError {
  if (!(error instanceof Error)) return new Error(String(error));
  const inner = error.cause ?? (error as KafkaError).errors?.[0];
  return inner instanceof Error ? rootCause(inner) : error;
}

/** Whether trying again on a new connection could help. */
export function isPassing(error: unknown): boolean {
  const { name, retriable, type } = rootCause(error);
  if (name === "KafkaJSSASLAuthenticationError") return /connection|timed? ?out/i.test(messageOf(error));
  return name.startsWith("KafkaJS") && (retriable === true || !type);
}

export function explained(error: unknown, settings: KafkaSettings): QuiverError {
  if (error instanceof QuiverError) return error;
  const cause = rootCause(error);
  const what = cause.message.replace(/\.$/, "");
  return new QuiverError(`Kafka at ${settings.brokers.join(",")}: ${what}. ${wayOut(cause, settings)}`, {
    cause: error,
  });
}

function wayOut({ name, message, type = "" }: KafkaError, { tls, caFile, certFile, sasl }: KafkaSettings): string {
  if (/SASL mechanism/i.test(message)) return "Give --sasl a mechanism that the broker has enabled.";
  if (name === "KafkaJSSASLAuthenticationError") return `Check ${USERNAME_VARIABLE}, ${PASSWORD_VARIABLE} and --sasl.`;
  if (type.endsWith("AUTHORIZATION_FAILED")) {
    return "Grant this user access to the topic and group, and create the topic.";
  }
  const clientCertificate = certFile
    ? "that the broker trusts the authority of --cert-file"
    : "whether the broker asks for a client certificate (see --cert-file)";
  if (/alert/i.test(message)) return `Check ${clientCertificate}.`;
  if (/certificate|issuer|altnames/i.test(message)) {
    return "Give --ca-file the broker's authority, and --brokers a name that is on its certificate.";
  }
  if (/ECONNREFUSED|ENOTFOUND|EAI_AGAIN/.test(message)) {
    return "Check --brokers and that the broker is running, or leave --brokers out to use the embedded log.";
  }
  const isSecure = tls || caFile || certFile;
  return `Check --brokers, and that the listener expects ${isSecure ? "TLS" : "no TLS (see --tls)"} and ` +
    `${sasl ? "SASL" : "no SASL (see --sasl)"}${isSecure ? `, and ${clientCertificate}` : ""}.`;
}

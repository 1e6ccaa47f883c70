import type { KafkaConfig, SASLOptions } from "kafkajs";
import { QuiverError } from "../../base/errors.ts";
import { PASSWORD_VARIABLE, USERNAME_VARIABLE } from "../variables.ts";
import { tlsOptions, type TlsSettings } from "./tls.ts";

export const SASL_MECHANISMS = ["plain", "scram-sha-256", "scram-sha-512"] as const;
export interface KafkaSettings extends TlsSettings {
  /** Each as `host:port`. */
  readonly brokers: readonly string[];
  readonly sasl?: {
    readonly mechanism: typeof SASL_MECHANISMS[number];
    readonly username: string;
    readonly password: string;
  };
  /** For a topic that does not exist yet. */
  readonly partitions: number;
  /** How long to keep trying once brokers that had answered are gone. */
  readonly outageMs: number;
  readonly signal?: AbortSignal;
  readonly log?: (line: string) => void;
}

export function saslFromEnvironment(mechanism: typeof SASL_MECHANISMS[number]): KafkaSettings["sasl"] {
  const [username, password] = [Deno.env.get(USERNAME_VARIABLE), Deno.env.get(PASSWORD_VARIABLE)];
  if (username && password) return { mechanism, username, password };
  throw new QuiverError(
    `--sasl needs the environment variables ${USERNAME_VARIABLE} and ${PASSWORD_VARIABLE}. Set both.`,
  );
}

export function clientConfig(settings: KafkaSettings): KafkaConfig {
  const { brokers, sasl } = settings;
  return {
    clientId: "quiver",
    brokers: [...brokers],
    ssl: tlsOptions(settings),
    sasl: sasl as SASLOptions | undefined,
    connectionTimeout: 10_000,
    // Enough to go once round the brokers. Longer waits are Connection's, which can be called off.
    retry: { retries: brokers.length, initialRetryTime: 25, maxRetryTime: 100 },
  };
}

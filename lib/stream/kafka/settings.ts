import type { KafkaConfig, SASLOptions } from "kafkajs";
import { QuiverError } from "../../base/errors.ts";

export const SASL_MECHANISMS = ["plain", "scram-sha-256", "scram-sha-512"] as const;
export const USERNAME_VARIABLE = "KAFKA_USERNAME";
export const PASSWORD_VARIABLE = "KAFKA_PASSWORD";

export interface KafkaSettings {
  /** Each as `host:port`. */
  readonly brokers: readonly string[];
  readonly tls?: boolean;
  /** A PEM file of the authorities to trust. It implies `tls`. */
  readonly caFile?: string;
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

export function clientConfig({ brokers, tls, caFile, sasl }: KafkaSettings): KafkaConfig {
  return {
    clientId: "quiver",
    brokers: [...brokers],
    ssl: caFile ? { ca: [authoritiesIn(caFile)] } : tls,
    sasl: sasl as SASLOptions | undefined,
    connectionTimeout: 10_000,
    // Enough to go once round the brokers. Longer waits are Connection's, which can be called off.
    retry: { retries: brokers.length, initialRetryTime: 25, maxRetryTime: 100 },
  };
}

function authoritiesIn(path: string): string {
  const text = Deno.statSync(path).isFile ? Deno.readTextFileSync(path) : "";
  if (text.includes("-----BEGIN CERTIFICATE-----")) return text;
  throw new QuiverError(`${path} holds no PEM certificate. Give --ca-file a file with a "BEGIN CERTIFICATE" block.`);
}

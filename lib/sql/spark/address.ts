/** Where a cluster is, and what may be sent there. */
import { QuiverError } from "../../base/errors.ts";

export const TOKEN_VARIABLE = "QUIVER_SPARK_TOKEN";
/** Spark's own name for a cluster's address. */
export const REMOTE_VARIABLE = "SPARK_REMOTE";
export const AUTHORITY_VARIABLE = "QUIVER_SPARK_CA";

const ADDRESS = /^sc:\/\/([\w.-]+|\[[\da-f:]+\])(?::(\d{1,5}))?(?:\/((?:;[\w-]+=[^;]*)*);?)?$/i;
const USUAL_PORT = "15002";

export interface Address {
  /** As `host:port`. */
  readonly target: string;
  readonly isSecure: boolean;
  readonly isLoopback: boolean;
  readonly user: string;
  /** Settings that Spark does not define, which it has clients send as headers. */
  readonly headers: Readonly<Record<string, string>>;
}

/** Errors never show the text, which may hold a token. */
export function parseAddress(text: string): Address {
  const [, host, port = USUAL_PORT, list = ""] = ADDRESS.exec(text) ?? [];
  if (!host || Number(port) > 65_535) {
    throw new QuiverError("A Spark address is written sc://host:15002, or with TLS sc://host:443/;use_ssl=true.");
  }
  const pairs = [...new URLSearchParams(list.replace(/[&+]/g, encodeURIComponent).replaceAll(";", "&"))];
  const { token, use_ssl = "false", user_id = "quiver", session_id, ...headers } = Object.fromEntries(
    pairs.map(([name, value]) => [name.toLowerCase(), value]),
  );
  if (token !== undefined) {
    throw new QuiverError(`Take the token out of the Spark address, which is no secret, and set ${TOKEN_VARIABLE}.`);
  }
  if (session_id !== undefined) {
    throw new QuiverError("Take session_id out of the Spark address: each stage has its own.");
  }
  if (!/^(true|false)$/i.test(use_ssl)) throw new QuiverError("In a Spark address, use_ssl is true or false.");
  return {
    target: `${host.toLowerCase()}:${port}`,
    isSecure: use_ssl.toLowerCase() === "true",
    isLoopback: /^(localhost|127(\.\d+){3}|\[::1\])$/i.test(host),
    user: user_id,
    headers,
  };
}

/** The environment ties the token to one address, so whoever may only set params cannot send it elsewhere. */
export function tokenFor(
  { target, isSecure, isLoopback }: Address,
  variable = (name: string): string | undefined => Deno.env.get(name),
): string | undefined {
  const [token, remote] = [variable(TOKEN_VARIABLE)?.trim(), variable(REMOTE_VARIABLE)];
  if (!token) return undefined;
  if (!remote) {
    throw new QuiverError(`Set ${REMOTE_VARIABLE} to the address of the cluster that ${TOKEN_VARIABLE} is for.`);
  }
  if (parseAddress(remote).target !== target) return undefined;
  if (!/^[ -~]+$/.test(token)) throw new QuiverError(`${TOKEN_VARIABLE} must be one line of ASCII.`);
  if (isSecure || isLoopback) return token;
  throw new QuiverError(`The token for ${target} is sent only over TLS. End the address with /;use_ssl=true.`);
}

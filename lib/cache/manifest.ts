import { sha256 } from "../base/hash.ts";

/** Raise it when the engine would store other bytes for the same task and inputs. */
const KEY_VERSION = 1;

/** One input as the key sees it. Only `hash` enters the key; the rest explains a change. */
export type InputMark =
  | { readonly kind: "plain"; readonly hash: string; readonly json?: string }
  | { readonly kind: "edge"; readonly hash: string; readonly from: string }
  | { readonly kind: "source"; readonly hash: string; readonly files: Readonly<Record<string, string>> };

/** A task's reachable code: a hash for each named part, and one for them all. */
export interface CodeMark {
  readonly hash: string;
  readonly parts: Readonly<Record<string, string>>;
}

/** All that a stage's key is made from. */
export interface Manifest {
  readonly code: CodeMark;
  readonly inputs: Readonly<Record<string, InputMark>>;
  /** Hashes of the declared variables' and secrets' values. */
  readonly env: Readonly<Record<string, string>>;
}

export function codeMarkOf(parts: Readonly<Record<string, string>>): CodeMark {
  return { hash: sha256(Object.values(parts).sort().join()), parts };
}

export function keyOf({ code, inputs, env }: Manifest): string {
  const inputHashes = Object.keys(inputs).sort().map((name) => [name, inputs[name].hash]);
  return sha256(JSON.stringify([KEY_VERSION, code.hash, inputHashes, Object.entries(env).sort()]));
}

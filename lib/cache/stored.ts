import { join } from "node:path";

/** An output in the store, named by the SHA-256 of its bytes. */
export interface Stored {
  readonly kind: "table" | "value" | "bytes";
  readonly hash: string;
  readonly size: number;
  readonly rows?: number;
}

/** A stage's outputs by name. */
export type StoredOutputs = Readonly<Record<string, Stored>>;

export const EXTENSIONS: Readonly<Record<Stored["kind"], string>> = { table: ".arrow", value: ".json", bytes: ".bin" };

/** A file up to this size is hashed at every use: that costs no more than looking up its stamp. */
export const SMALL_BYTES = 4096;

export function objectFolder(home: string): string {
  return join(home, "cache", "objects");
}

export function objectPath(home: string, { hash, kind }: Pick<Stored, "hash" | "kind">): string {
  return `${home}/cache/objects/${hash.slice(0, 2)}/${hash}${EXTENSIONS[kind]}`;
}

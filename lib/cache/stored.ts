import { extname, join } from "node:path";

/** An output in the store, named by the SHA-256 of its bytes. */
export interface Stored {
  readonly kind: "table" | "value" | "bytes" | "file" | "folder";
  readonly hash: string;
  readonly size: number;
  readonly rows?: number;
  /** What the task called a file. */
  readonly name?: string;
}

/** A stage's outputs by name. */
export type StoredOutputs = Readonly<Record<string, Stored>>;

const EXTENSIONS = { table: ".arrow", value: ".json", bytes: ".bin", file: ".bin", folder: ".tar" } as const;

/** A file keeps its own, so that the path in a run's results opens in the right program. */
export function extensionOf({ kind, name }: Pick<Stored, "kind" | "name">): string {
  return name !== undefined && /^\.\w{1,16}$/.test(extname(name)) ? extname(name) : EXTENSIONS[kind];
}

/** A file up to this size is hashed at every use: that costs no more than looking up its stamp. */
export const SMALL_BYTES = 4096;

export function objectFolder(home: string): string {
  return join(home, "cache", "objects");
}

export function objectPath(home: string, stored: Pick<Stored, "hash" | "kind" | "name">): string {
  return `${home}/cache/objects/${stored.hash.slice(0, 2)}/${stored.hash}${extensionOf(stored)}`;
}

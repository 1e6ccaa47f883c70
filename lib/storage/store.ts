import { QuiverError } from "../base/errors.ts";

export interface ObjectInfo {
  readonly name: string;
  readonly size: number;
  /** Differs after every write to the name. Compare it; do not read it. */
  readonly generation: string;
  /** By the clock of the store, or for a folder that of the writer. */
  readonly writtenAt: number;
}

export interface WriteOptions {
  /** Write only if the object still has this generation; `null` means only if there is no such object. */
  readonly ifGeneration?: string | null;
}

export interface TransferOptions {
  readonly signal?: AbortSignal;
  /** In bytes. */
  readonly progress?: (done: number, total?: number) => void;
  readonly log?: (line: string) => void;
}

/** Named bytes. A name is a relative path with slashes, and a reader sees all of a write or none of it. */
export interface ObjectStore {
  /** The folder or `gs://bucket/prefix`, for messages. */
  readonly location: string;
  stat(name: string): Promise<ObjectInfo | undefined>;
  get(name: string): Promise<{ bytes: Uint8Array; generation: string } | undefined>;
  /** False when `ifGeneration` did not hold; nothing was written then. */
  put(name: string, data: Uint8Array | string, options?: WriteOptions): Promise<boolean>;
  /** Like `put`, streaming from a file. */
  upload(name: string, path: string, options?: WriteOptions & TransferOptions): Promise<boolean>;
  /** Streams to a file, which appears whole or not at all. False when there is no such object. */
  download(name: string, path: string, options?: TransferOptions): Promise<boolean>;
  /** The objects whose names start with `prefix`, in name order, fetched a page at a time. */
  list(prefix?: string): AsyncIterable<ObjectInfo>;
  /** Does nothing when there is no such object. */
  delete(name: string): Promise<void>;
}

/** Whether a name, joined to a folder, is a file inside it. */
export function isSafeName(name: string): boolean {
  return name.split("/").every((part) => part !== "" && part !== "." && part !== ".." && !/[\\\p{Cc}]/u.test(part));
}

export function checkedName(name: string): string {
  if (isSafeName(name)) return name;
  throw new QuiverError(
    `${JSON.stringify(name)} cannot name an object. Use a relative path with no backslash and no empty, . or .. part.`,
  );
}

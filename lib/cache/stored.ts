import { basename, dirname, extname, join } from "node:path";
import { statIfPresent } from "../base/files.ts";
import { inJson } from "../base/json.ts";

/** An output in the store, named by the SHA-256 of its bytes. */
export interface Stored {
  readonly kind: "table" | "value" | "bytes" | "file" | "folder";
  readonly hash: string;
  readonly size: number;
  readonly rows?: number;
  /** What the task called a file. */
  readonly name?: string;
  /** Of a table that is a view: the Arrow files that hold its cells. Its own file only says where they lie. */
  readonly bases?: readonly Stored[];
}

/** A stage's outputs by name. */
export type StoredOutputs = Readonly<Record<string, Stored>>;

export const VIEW_EXTENSION = ".view";
export const BASE_EXTENSION = ".arrow";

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

export function objectPath(home: string, stored: Pick<Stored, "hash" | "kind" | "name" | "bases">): string {
  return stemOf(`${home}/cache/objects`, stored.hash) + (stored.bases ? VIEW_EXTENSION : extensionOf(stored));
}

/** The path that other programs are given. A view has a file there only after `writeWholeCopies`. */
export function wholePath(home: string, stored: Pick<Stored, "hash" | "kind" | "name">): string {
  return stemOf(`${home}/cache/objects`, stored.hash) + extensionOf(stored);
}

/** Of an Arrow file in the same store as a view. */
export function basePath(viewPath: string, hash: string): string {
  return stemOf(dirname(dirname(viewPath)), hash) + BASE_EXTENSION;
}

/** Where the stages of one run share the whole copy of a view. */
export function scratchCopyPath(scratch: string, viewPath: string): string {
  return join(scratch, basename(viewPath, VIEW_EXTENSION) + BASE_EXTENSION);
}

/** Whether JSON text holds such a path. */
export function namesScratchCopy(json: string, scratch: string): boolean {
  return json.includes(BASE_EXTENSION) &&
    json.split(inJson(scratch)).slice(1).some((rest) => /^\/[\da-f]{64}\.arrow/.test(rest));
}

/** All the files that an output needs. Its own is the last, so that whoever has that has the others. */
export function filesOf<Output extends Stored>(stored: Output): (Output | Stored)[] {
  return [...stored.bases ?? [], stored];
}

/** Whether collection has taken it from the store. */
export function isRemoved(home: string, stored: Stored): boolean {
  return filesOf(stored).some((file) => !statIfPresent(objectPath(home, file)));
}

/** With the files that it refers to. */
export function sizeOf(stored: Stored): number {
  return filesOf(stored).reduce((sum, { size }) => sum + size, 0);
}

function stemOf(folder: string, hash: string): string {
  return `${folder}/${hash.slice(0, 2)}/${hash}`;
}

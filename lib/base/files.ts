import { dirname } from "node:path";
import { hasCode } from "./errors.ts";

/** Writes all of `bytes`, since one write may take only a part. */
export function writeAll(file: { writeSync(bytes: Uint8Array): number }, bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length;) written += file.writeSync(bytes.subarray(written));
}

/** Reads into `bytes` from `position` on, and gives the part that it filled: all of it, unless the file ends. */
export function readAt(file: Deno.FsFile, position: number, bytes: Uint8Array): Uint8Array {
  file.seekSync(position, Deno.SeekMode.Start);
  let filled = 0;
  for (let count; filled < bytes.length && (count = file.readSync(bytes.subarray(filled)));) filled += count;
  return bytes.subarray(0, filled);
}

/** Writes to a temporary name, syncs and renames, so that a crash leaves the old file or the new one. */
export function writeFileAtomically(path: string, data: string | Uint8Array): void {
  Deno.mkdirSync(dirname(path), { recursive: true });
  const temporary = `${dirname(path)}/.${crypto.randomUUID()}.tmp`;
  try {
    using file = Deno.openSync(temporary, { write: true, createNew: true });
    writeAll(file, typeof data === "string" ? new TextEncoder().encode(data) : data);
    file.syncSync();
    Deno.renameSync(temporary, path);
  } catch (error) {
    removeIfPresent(temporary);
    throw error;
  }
}

export function removeIfPresent(path: string): void {
  try {
    Deno.removeSync(path, { recursive: true });
  } catch (error) {
    if (!hasCode(error, "ENOENT")) throw error;
  }
}

export function statIfPresent(path: string): Deno.FileInfo | undefined {
  try {
    return Deno.statSync(path);
  } catch (error) {
    if (hasCode(error, "ENOENT", "ENOTDIR")) return undefined;
    throw error;
  }
}

/** A folder's entries; none if it does not exist. */
export function entriesOf(folder: string): Deno.DirEntry[] {
  return statIfPresent(folder)?.isDirectory ? [...Deno.readDirSync(folder)] : [];
}

/** Changes whenever the file does. It holds the inode's change time, which no tool can set back. */
export function stampOf(info: Deno.FileInfo): string {
  return `${info.ino}:${info.size}:${info.mtime?.getTime()}:${info.ctime?.getTime()}`;
}

/** Empty if there is nothing at `path`. */
export function stampOfPath(path: string): string {
  const info = statIfPresent(path);
  return info ? stampOf(info) : "";
}

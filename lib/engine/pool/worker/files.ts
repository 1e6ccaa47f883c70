import { basename, join, resolve, sep } from "node:path";
import { QuiverError } from "../../../base/errors.ts";
import { statIfPresent } from "../../../base/files.ts";
import { sha256File } from "../../../base/hash.ts";
import { importLate } from "../../../base/import-late.ts";
import { modulePath } from "../../../base/installation.ts";
import { preview } from "../../../base/json.ts";
import type { OutputFile } from "../../executor.ts";

/** Makes the task's own copy of a stored file or folder, so that whatever it does there leaves the store alone. */
export async function receiveFile({ kind, path, name }: OutputFile, jobFolder: string): Promise<string> {
  const place = join(jobFolder, `input-${crypto.randomUUID()}`);
  Deno.mkdirSync(place, { recursive: true });
  const copy = join(place, name ?? kind);
  await (kind === "folder" ? (await archives()).unpackFolder(path, copy) : Deno.copyFile(path, copy));
  return copy;
}

/** Puts the file or folder whose path a task returned at `path`, as one file. `scratch` holds the run's own files. */
export async function deliverFile(
  what: string,
  kind: "file" | "folder",
  returned: unknown,
  path: string,
  scratch: string,
): Promise<OutputFile> {
  const given = checkedPath(what, kind, returned);
  if (kind === "folder") await (await archives()).packFolder(given, path);
  else await takeFile(given, path, scratch);
  using file = await Deno.open(path);
  const [hash] = await Promise.all([sha256File(path), file.sync()]);
  return { kind, path, hash, size: file.statSync().size, ...kind === "file" && { name: basename(given) } };
}

function archives(): Promise<typeof import("../../../base/formats/folder-archive.ts")> {
  return importLate(modulePath("lib/base/formats/folder-archive"));
}

function checkedPath(what: string, kind: "file" | "folder", returned: unknown): string {
  if (typeof returned !== "string" || returned === "") {
    throw new QuiverError(`${what} must be the path of a ${kind}, not ${preview(returned)}.`);
  }
  const path = resolve(returned);
  const info = statIfPresent(path);
  if (!info) throw new QuiverError(`${what} must be the path of a ${kind}, but there is nothing at ${preview(path)}.`);
  if (kind === "file" ? info.isFile : info.isDirectory) return path;
  const wayOut = info.isFile ? " Declare it with file()." : info.isDirectory ? " Declare it with folder()." : "";
  throw new QuiverError(`${what} must be a ${kind}, and ${path} is not one.${wayOut}`);
}

/** A scratch file is about to go, so a link to it saves the copy. Any other could be written to later. */
export async function takeFile(given: string, path: string, scratch: string): Promise<void> {
  const real = Deno.realPathSync(given);
  const isOwn = real.startsWith(Deno.realPathSync(scratch) + sep) && Deno.statSync(real).nlink === 1;
  // Not every file system has hard links.
  if (!isOwn || !await Deno.link(real, path).then(() => true, () => false)) await Deno.copyFile(real, path);
  // Only the contents are stored, so the mode must not depend on which stage stored them last.
  Deno.chmodSync(path, 0o644);
}

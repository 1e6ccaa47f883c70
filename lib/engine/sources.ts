import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { QuiverError } from "../base/errors.ts";
import { importLate } from "../base/import-late.ts";
import { modulePath } from "../base/installation.ts";

const URL_SCHEME = /^([a-z][a-z\d+.-]+):\/\//i;

export interface Fetching {
  readonly signal: AbortSignal;
  progress(done: number, total?: number): void;
  log(line: string): void;
}

export function isRemote(source: string): boolean {
  return URL_SCHEME.test(source) && !source.startsWith("file:");
}

export function localPathOf(source: string, cwd: string): string {
  if (source.startsWith("file://")) return fileURLToPath(source);
  // A quoted glob keeps the shell from expanding ~ too.
  return resolve(cwd, source.replace(/^~(?=\/|$)/, (tilde) => Deno.env.get("HOME") ?? tilde));
}

/** Brings the local copy of a remote source up to date, and returns its path. */
export async function fetchSource(source: string, home: string, fetching: Fetching): Promise<string> {
  const { isRemoteSource, mirrorSource } = await importLate<typeof import("../storage/mirror.ts")>(
    modulePath("lib/storage/mirror"),
  );
  if (isRemoteSource(source)) return await mirrorSource(source, join(home, "downloads"), fetching);
  const scheme = URL_SCHEME.exec(source)?.[1];
  throw new QuiverError(`Sources on ${scheme}:// are not supported. Give a local path, or an http, https or gs URL.`);
}

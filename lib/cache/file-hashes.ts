import { setImmediate } from "node:timers/promises";
import { stampOf } from "../base/files.ts";
import { sha256, sha256File, sha256FileSync } from "../base/hash.ts";
import type { Database } from "../base/sqlite.ts";
import { SMALL_BYTES } from "./stored.ts";

/**
 * Whether any later edit must change the file's stamp. Change times come in whole seconds, so until that second is
 * over an edit that restores size and modification time would leave no trace.
 */
export function isSettled(info: Deno.FileInfo, now = Date.now()): boolean {
  return info.ctime !== null && now > info.ctime.getTime() + 1050;
}

/** Files up to this size are hashed one at a time and without a pause. The runner hears its workers between them. */
const AT_ONE_GO_BYTES = 2 ** 25;

let lastTurn: Promise<unknown> = Promise.resolve();

function hashInTurn(path: string, size: number): Promise<string> {
  if (size > AT_ONE_GO_BYTES) return sha256File(path);
  const hash = lastTurn.then(() => setImmediate()).then(() => sha256FileSync(path));
  lastTurn = hash.catch(() => {});
  return hash;
}

const offers = new Map<string, Promise<string | undefined>>();

/** Offers the hash that is being made of a settled file with this stamp. The function returned withdraws it. */
export function offerHash(path: string, info: Deno.FileInfo, hash: Promise<string | undefined>): () => void {
  const name = `${stampOf(info)} ${path}`;
  offers.set(name, hash);
  return () => void offers.delete(name);
}

const hidden = new Set<string>();

/** From now on, a path that holds one of these is remembered only by its hash, and so only until the next collection. */
export function hideInRememberedPaths(secrets: Iterable<string>): void {
  for (const secret of secrets) hidden.add(secret);
}

function storedNameOf(path: string): string {
  return hidden.values().some((secret) => path.includes(secret)) ? sha256(path) : path;
}

/** Content hashes of files, remembered by stamp so that unchanged files are not read again. */
export class FileHashes {
  constructor(private readonly index: Database) {}

  async of(path: string, info: Deno.FileInfo = Deno.statSync(path)): Promise<string> {
    if (info.size <= SMALL_BYTES) return sha256(Deno.readFileSync(path));
    const known = this.remembered(path, info);
    if (known) return known;
    const settled = isSettled(info);
    const hash = await offers.get(`${stampOf(info)} ${path}`) ?? await hashInTurn(path, info.size);
    if (settled) this.remember(path, info, hash);
    return hash;
  }

  remembered(path: string, info: Deno.FileInfo): string | undefined {
    const sql = "SELECT hash FROM file_hashes WHERE path = ? AND stamp = ?";
    return this.index.get<{ hash: string }>(sql, storedNameOf(path), stampOf(info))?.hash;
  }

  remember(path: string, info: Deno.FileInfo, hash: string): void {
    this.index.run("INSERT OR REPLACE INTO file_hashes VALUES (?, ?, ?)", storedNameOf(path), stampOf(info), hash);
  }
}

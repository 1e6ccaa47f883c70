import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { nextTick } from "node:process";
import { hasCode } from "../base/errors.ts";
import { statIfPresent, writeFileAtomically } from "../base/files.ts";
import { sha256 } from "../base/hash.ts";
import type { Lease } from "../base/locks/lease.ts";
import type { FileHashes } from "./file-hashes.ts";
import { objectPath, type Stored, wholePath } from "./stored.ts";

// A larger output is trusted by the stamp that it had when stored, or the next run would have to read it all.
const REHASH_UP_TO_BYTES = 32e6;

export type Condition = "intact" | "missing" | "altered";

/** Runs hold this lock shared while they pin an output; collection holds it alone. */
export function openCollectionLock(home: string): Deno.FsFile {
  return Deno.openSync(join(home, "cache", "collection.lock"), { write: true, create: true });
}

/** The store of outputs. With a lease, each output that it checks or adds is kept from collection while the run lives. */
export class Objects {
  readonly #lock: Deno.FsFile;
  readonly #pinned = new Set<string>();
  readonly #waiting = new Map<string, { readonly json: string; readonly stored: Stored }>();

  constructor(private readonly home: string, private readonly hashes: FileHashes, private readonly lease?: Lease) {
    this.#lock = openCollectionLock(home);
  }

  path(stored: Stored): string {
    if (this.#waiting.has(stored.hash)) this.writeWaiting();
    return objectPath(this.home, stored);
  }

  /** The path that other programs are given. */
  wholePath(stored: Stored): string {
    return stored.bases ? wholePath(this.home, stored) : this.path(stored);
  }

  async check(stored: Stored): Promise<Condition> {
    for (const base of stored.bases ?? []) {
      const condition = await this.checkOwnFile(base);
      if (condition !== "intact") return condition;
    }
    return await this.checkOwnFile(stored);
  }

  /** Without the files that a view refers to. */
  async checkOwnFile(stored: Stored): Promise<Condition> {
    this.#pin(stored);
    const path = this.path(stored);
    const info = statIfPresent(path);
    if (!info) return "missing";
    return info.size === stored.size && await this.hashes.of(path, info) === stored.hash ? "intact" : "altered";
  }

  /** Moves a complete file into the store. */
  adopt(file: string, stored: Stored): void {
    const path = this.#makeRoom(stored);
    Deno.renameSync(file, path);
    if (stored.size > REHASH_UP_TO_BYTES) this.hashes.remember(path, Deno.statSync(path), stored.hash);
  }

  /** It needs no temporary name and no sync, since a small file is hashed at each use. */
  addShortValue(json: string, stored: Stored): void {
    const path = this.#makeRoom(stored);
    try {
      Deno.writeTextFileSync(path, json, { createNew: true });
    } catch (error) {
      if (!hasCode(error, "EEXIST")) throw error;
      // Others may be reading the one that is there, so it is never written in place.
      if (Deno.readTextFileSync(path) !== json) writeFileAtomically(path, json);
    }
  }

  /** The same once this process has nothing else to do, which is when the next job is on its way to a worker. */
  addShortValueSoon(json: string, stored: Stored): void {
    this.#waiting.set(stored.hash, { json, stored });
    nextTick(() => {
      try {
        this.writeWaiting();
      } catch {
        // Whoever needs the file, or records it, tries again and meets the error.
      }
    });
  }

  /** The text of a value that has no file yet. */
  waitingJson({ kind, hash }: Stored): string | undefined {
    return kind === "value" ? this.#waiting.get(hash)?.json : undefined;
  }

  writeWaiting(): void {
    for (const { json, stored } of this.#waiting.values()) {
      this.addShortValue(json, stored);
      this.#waiting.delete(stored.hash);
    }
  }

  async putValue(json: string): Promise<Stored> {
    const bytes = new TextEncoder().encode(json);
    const stored: Stored = { kind: "value", hash: sha256(bytes), size: bytes.length };
    if (await this.check(stored) !== "intact") writeFileAtomically(this.path(stored), bytes);
    return stored;
  }

  readJson(stored: Stored): string {
    return Deno.readTextFileSync(this.path(stored));
  }

  close(): void {
    this.#lock.close();
  }

  #makeRoom(stored: Stored): string {
    this.#pin(stored);
    const path = objectPath(this.home, stored);
    if (!existsSync(dirname(path))) Deno.mkdirSync(dirname(path), { recursive: true });
    return path;
  }

  #pin({ hash }: Stored): void {
    if (!this.lease || this.#pinned.has(hash)) return;
    this.#lock.lockSync(false);
    try {
      this.lease.add(hash);
      this.#pinned.add(hash);
    } finally {
      this.#lock.unlockSync();
    }
  }
}

import { stampOf, statIfPresent } from "../base/files.ts";
import { sha256 } from "../base/hash.ts";
import { isSettled } from "./file-hashes.ts";

interface Seen {
  readonly stamp: string;
  /** Kept while the stamp alone could hide an edit. */
  readonly hash?: string;
}

/** Notices edits to code since it was loaded, after which a worker may run other code than the key describes. */
export class CodeWatch {
  readonly #seen = new Map<string, Seen>();

  constructor(files: Iterable<string>, loadedAt: number) {
    for (const file of new Set(files)) {
      const info = statIfPresent(file);
      if (!info) continue;
      // A modification time in the future comes from another clock, not from an edit.
      const edited = [info.mtime, info.ctime].some((time) => time && +time > loadedAt && +time <= Date.now());
      if (edited) continue;
      this.#seen.set(file, { stamp: stampOf(info), hash: isSettled(info) ? undefined : contentHash(file) });
    }
  }

  findEdited(files: readonly string[]): string | undefined {
    return files.find((file) => {
      const [seen, info] = [this.#seen.get(file), statIfPresent(file)];
      if (!seen || !info || stampOf(info) !== seen.stamp) return true;
      if (seen.hash === undefined) return false;
      const settled = isSettled(info);
      if (contentHash(file) !== seen.hash) return true;
      if (settled) this.#seen.set(file, { stamp: seen.stamp });
      return false;
    });
  }
}

function contentHash(file: string): string {
  return sha256(Deno.readFileSync(file));
}

import { stampOfPath, statIfPresent } from "../base/files.ts";
import { sha256 } from "../base/hash.ts";
import { isSettled } from "../cache/file-hashes.ts";

/** A file or folder that an interpreter has read and still holds in memory. */
export class KeptFile {
  readonly #stamp: string;
  /** Only while an edit could leave the stamp as it is. */
  #hash?: string;

  constructor(private readonly path: string, callBegan: number) {
    const info = statIfPresent(path);
    // Edited during the call, it may have been loaded in either state.
    this.#stamp = Number(info?.ctime) > callBegan ? "in doubt" : stampOfPath(path);
    if (info?.isFile && !isSettled(info)) this.#hash = sha256(Deno.readFileSync(path));
  }

  get isCurrent(): boolean {
    if (stampOfPath(this.path) !== this.#stamp) return false;
    if (this.#hash === undefined) return true;
    const settled = isSettled(Deno.statSync(this.path));
    if (sha256(Deno.readFileSync(this.path)) !== this.#hash) return false;
    if (settled) this.#hash = undefined;
    return true;
  }
}

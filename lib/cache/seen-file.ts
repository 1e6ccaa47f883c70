import { stampOf, statIfPresent } from "../base/files.ts";
import { sha256 } from "../base/hash.ts";
import { isSettled } from "./file-hashes.ts";

/** A path as it was when `info` was taken, which is undefined if nothing was there. */
export class SeenFile {
  readonly #stamp?: string;
  /** Kept while the stamp alone could hide an edit. */
  #hash?: string;

  constructor(private readonly path: string, info: Deno.FileInfo | undefined) {
    this.#stamp = info && stampOf(info);
    if (info?.isFile && !isSettled(info)) this.#hash = sha256(Deno.readFileSync(path));
  }

  get isUnchanged(): boolean {
    const info = statIfPresent(this.path);
    if ((info && stampOf(info)) !== this.#stamp) return false;
    if (!info || this.#hash === undefined) return true;
    const settled = isSettled(info);
    if (sha256(Deno.readFileSync(this.path)) !== this.#hash) return false;
    if (settled) this.#hash = undefined;
    return true;
  }
}

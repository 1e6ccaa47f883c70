import { statIfPresent } from "../base/files.ts";
import { SeenFile } from "./seen-file.ts";

/** Notices edits to code since it was loaded, after which a worker may run other code than the key describes. */
export class CodeWatch {
  readonly #seen = new Map<string, SeenFile>();

  constructor(files: Iterable<string>, loadedAt: number) {
    for (const file of new Set(files)) {
      const info = statIfPresent(file);
      if (!info) continue;
      // A modification time in the future comes from another clock, not from an edit.
      const edited = [info.mtime, info.ctime].some((time) => time && +time > loadedAt && +time <= Date.now());
      if (edited) continue;
      this.#seen.set(file, new SeenFile(file, info));
    }
  }

  findEdited(files: readonly string[]): string | undefined {
    return files.find((file) => !this.#seen.get(file)?.isUnchanged);
  }
}

import { QuiverError } from "../base/errors.ts";
import { removeIfPresent } from "../base/files.ts";
import { sha256File } from "../base/hash.ts";
import type { Stored } from "../cache/stored.ts";
import { Cores } from "../engine/pool/cores.ts";
import type { ObjectStore, TransferOptions, WriteOptions } from "../storage/store.ts";
import { SingleFlight } from "./single-flight.ts";

const TRANSFERS_AT_ONCE = 8;

/** Files in the shared store, named by the hash of their contents. */
export class SharedFiles {
  readonly #shared = new SingleFlight();
  readonly #lanes = new Cores(TRANSFERS_AT_ONCE);

  /** Transfers are shared among jobs, so only `signal` ends them. */
  constructor(readonly store: ObjectStore, private readonly signal: AbortSignal) {}

  /** Uploads bytes, or the file at a path, unless the store has them. */
  put(stored: Stored, contents: Uint8Array | string): Promise<void> {
    return this.#share(
      stored,
      (name, options) =>
        typeof contents === "string"
          ? this.store.upload(name, contents, options)
          : this.store.put(name, contents, options),
    );
  }

  /** Like `put`, for a file that someone may have written to since it was hashed. */
  putUserFile(stored: Stored, path: string): Promise<void> {
    return this.#share(stored, async (name, options) => {
      if (!await this.store.upload(name, path, options) || await sha256File(path) === stored.hash) return;
      await this.store.delete(name);
      throw new QuiverError(`${path} changed while it was sent to the workers. Run again when it is complete.`);
    });
  }

  /** Downloads to a synced file, and checks its hash. */
  get(stored: Stored, path: string): Promise<void> {
    return this.#inLane(async () => {
      const name = nameOf(stored);
      const found = await this.store.download(name, path, { signal: this.signal });
      if (found && await sha256File(path) === stored.hash) return;
      this.#shared.forget(stored.hash);
      removeIfPresent(path);
      // Left there, it would pass for a good copy and never be replaced.
      if (found) await this.store.delete(name);
      const fault = found ? "was damaged, and has been removed" : "is missing";
      throw new QuiverError(`${this.store.location}/${name} ${fault}. Run again to replace it.`);
    });
  }

  #share(
    stored: Stored,
    write: (name: string, options: WriteOptions & TransferOptions) => Promise<unknown>,
  ): Promise<void> {
    const name = nameOf(stored);
    const shareIfAbsent = async (): Promise<void> => {
      const found = await this.store.stat(name);
      if (found?.size !== stored.size) {
        await write(name, { ifGeneration: found?.generation ?? null, signal: this.signal });
      }
    };
    return this.#shared.once(stored.hash, () => this.#inLane(shareIfAbsent));
  }

  async #inLane(transfer: () => Promise<void>): Promise<void> {
    const lanes = await this.#lanes.take(false, new AbortController().signal);
    try {
      this.signal.throwIfAborted();
      await transfer();
    } finally {
      this.#lanes.give(lanes);
    }
  }
}

function nameOf({ hash }: Stored): string {
  return `objects/${hash.slice(0, 2)}/${hash}`;
}

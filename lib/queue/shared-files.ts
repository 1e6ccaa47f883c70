import { QuiverError } from "../base/errors.ts";
import { removeIfPresent } from "../base/files.ts";
import { sha256File } from "../base/hash.ts";
import type { Stored } from "../cache/stored.ts";
import { Cores } from "../engine/pool/cores.ts";
import type { ObjectStore, TransferOptions, WriteOptions } from "../storage/store.ts";
import { OBJECTS_FOLDER } from "./protocol.ts";
import { SingleFlight } from "./single-flight.ts";
import { markUsed } from "./use-marks.ts";

const TRANSFERS_AT_ONCE = 8;

/** A file's name within its folder. */
export const HASHED_NAME = /^[\da-f]{2}\/[\da-f]{64}$/;

/** The store answers, but has no good copy of a file. */
export class BadCopy extends QuiverError {
  constructor(message: string, readonly isMissing: boolean) {
    super(message);
  }
}

/** Files in the shared store, named by the hash of their contents. */
export class SharedFiles {
  readonly #shared = new SingleFlight();
  readonly #lanes = new Cores(TRANSFERS_AT_ONCE);

  /** Transfers are shared among jobs, so only `signal` ends them. */
  constructor(
    readonly store: ObjectStore,
    private readonly signal: AbortSignal,
    private readonly options: { readonly folder?: string; readonly readOnly?: boolean } = {},
  ) {}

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

  async has(stored: Stored): Promise<boolean> {
    return (await this.store.stat(this.#nameOf(stored)))?.size === stored.size;
  }

  /** Downloads to a synced file, and checks its hash. */
  get(stored: Stored, path: string): Promise<void> {
    return this.inLane(async () => {
      const name = this.#nameOf(stored);
      const found = await this.store.download(name, path, { signal: this.signal });
      if (found && await sha256File(path) === stored.hash) return;
      this.#shared.forget(stored.hash);
      removeIfPresent(path);
      const where = `${this.store.location}/${name}`;
      if (!found) throw new BadCopy(`${where} is missing. Run again to replace it.`, true);
      // Left there, it would pass for a good copy and never be replaced.
      const isRemoved = !this.options.readOnly && await this.store.delete(name).then(() => true, () => false);
      const fault = isRemoved
        ? "was damaged, and has been removed. The next run to make it replaces it"
        : "is damaged. Remove it";
      throw new BadCopy(`${where} ${fault}.`, false);
    });
  }

  #share(
    stored: Stored,
    write: (name: string, options: WriteOptions & TransferOptions) => Promise<unknown>,
  ): Promise<void> {
    const name = this.#nameOf(stored);
    const shareIfAbsent = async (): Promise<void> => {
      const found = await this.store.stat(name);
      if (found?.size === stored.size) await markUsed(this.store, found);
      else await write(name, { ifGeneration: found?.generation ?? null, signal: this.signal });
    };
    return this.#shared.once(stored.hash, () => this.inLane(shareIfAbsent));
  }

  /** Runs a transfer once few others are under way. */
  async inLane(transfer: () => Promise<void>): Promise<void> {
    const lanes = await this.#lanes.take(false, new AbortController().signal);
    try {
      this.signal.throwIfAborted();
      await transfer();
    } finally {
      this.#lanes.give(lanes);
    }
  }

  #nameOf({ hash }: Stored): string {
    return `${this.options.folder ?? OBJECTS_FOLDER}/${hash.slice(0, 2)}/${hash}`;
  }
}

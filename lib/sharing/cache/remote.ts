import { dirname, join } from "node:path";
import { QuiverError } from "../../base/errors.ts";
import { statIfPresent } from "../../base/files.ts";
import type { Entry } from "../../cache/cache.ts";
import type { Objects } from "../../cache/objects.ts";
import { filesOf, type Stored } from "../../cache/stored.ts";
import { BadCopy, SharedFiles } from "../../queue/shared-files.ts";
import { markUsed } from "../../queue/use-marks.ts";
import { openStore } from "../../storage/open-store.ts";
import type { Patience } from "../../storage/retry.ts";
import type { ObjectInfo, ObjectStore } from "../../storage/store.ts";
import type { SharedCacheSettings } from "../settings.ts";
import { decodeRecord, encodeRecord, OUTPUTS_FOLDER, recordFolder, recordName, RECORDS } from "./record.ts";

/** Less than a source gets, since the stage can run instead. */
const PATIENCE: Patience = { tries: 3, backoffMs: 250, stallMs: 15_000 };
const MOST_TRIED = 20;

/** The folder or bucket of a shared cache. Outputs are written before the record that names them. */
export class Remote {
  readonly #store: ObjectStore;
  readonly #files: SharedFiles;
  /** Apart from the downloads, which stages wait for. */
  readonly #uploads: SharedFiles;
  readonly #sending = new AbortController();

  constructor(
    { store, readOnly }: Pick<SharedCacheSettings, "store" | "readOnly">,
    private readonly objects: Objects,
    signal: AbortSignal,
  ) {
    this.#store = openStore(store, { patience: PATIENCE, signal });
    this.#files = new SharedFiles(this.#store, signal, { folder: OUTPUTS_FOLDER, readOnly });
    const sending = AbortSignal.any([signal, this.#sending.signal]);
    this.#uploads = new SharedFiles(this.#store, sending, { folder: OUTPUTS_FOLDER, readOnly });
  }

  /** A folder is made on first use. One whose parent is missing too is likely on a disk that is not mounted. */
  checkFolder(mayBeNew: boolean): void {
    const { location } = this.#store;
    const folder = mayBeNew && !statIfPresent(location) ? dirname(location) : location;
    if (location.includes("://") || statIfPresent(folder)?.isDirectory) return;
    throw new QuiverError(`There is no folder ${folder}. Mount or make it.`);
  }

  /** The records under a stage's key, newest first. */
  async list(stageKey: string): Promise<ObjectInfo[]> {
    const all = await Array.fromAsync(this.#store.list(recordFolder(stageKey)));
    return all.filter(({ name }) => RECORDS.shape.test(name.slice(RECORDS.folder.length + 1)))
      .sort((a, b) => b.writtenAt - a.writtenAt).slice(0, MOST_TRIED);
  }

  /** Nothing if it has gone meanwhile, and an error if it cannot be used. */
  async read({ name }: ObjectInfo, stageKey: string): Promise<Entry | Error | undefined> {
    const found = await this.#store.get(name);
    try {
      return found && decodeRecord(found.bytes, stageKey, `${this.#store.location}/${name}`);
    } catch (error) {
      return error as Error;
    }
  }

  /** Brings one file into the local cache. False if a clean-up has taken it, and an error if it is damaged. */
  async fetch(stored: Stored): Promise<boolean | Error> {
    if (await this.objects.checkOwnFile(stored) === "intact") return true;
    const arrival = join(dirname(this.objects.path(stored)), `.${crypto.randomUUID()}.tmp`);
    try {
      await this.#files.get(stored, arrival);
    } catch (error) {
      if (error instanceof BadCopy) return error.isMissing ? false : error;
      throw error;
    }
    this.objects.adopt(arrival, stored);
    return true;
  }

  async has(stored: Stored): Promise<boolean> {
    return await this.objects.checkOwnFile(stored) === "intact" || await this.#files.has(stored);
  }

  /** A result that is not new never replaces a record, which may be that of a later result. It marks that as used. */
  async send(stageKey: string, entry: Entry, isNew: boolean): Promise<void> {
    const name = recordName(stageKey, entry);
    await Promise.all(
      Object.values(entry.outputs).flatMap(filesOf).map((stored) =>
        this.#uploads.put(stored, this.objects.path(stored))
      ),
    );
    await this.#uploads.inLane(async () => {
      const present = isNew ? undefined : await this.#store.stat(name);
      if (present) await markUsed(this.#store, present);
      else await this.#store.put(name, encodeRecord(stageKey, entry), isNew ? {} : { ifGeneration: null });
    });
  }

  remove(stageKey: string, entry: Entry): Promise<void> {
    return this.#store.delete(recordName(stageKey, entry));
  }

  /** Drops the uploads that wait, each of which would take its time to fail. */
  stopSending(): void {
    this.#sending.abort();
  }
}

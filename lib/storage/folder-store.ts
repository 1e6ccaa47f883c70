import { dirname, join } from "node:path";
import { hasCode, messageOf, QuiverError } from "../base/errors.ts";
import { entriesOf, removeIfPresent, statIfPresent, writeAll } from "../base/files.ts";
import { checkedName, type ObjectInfo, type ObjectStore, type TransferOptions, type WriteOptions } from "./store.ts";
import { withTemporaryFile } from "./temporary-file.ts";

const LOCK_NAME = ".quiver-lock";
const OWN_FILE = /^\.quiver-lock$|^\.[0-9a-f-]{36}\.tmp$/;

/** Objects as plain files under a folder, which several processes may share. */
export class FolderStore implements ObjectStore {
  constructor(readonly location: string) {}

  stat(name: string): Promise<ObjectInfo | undefined> {
    return this.#explaining("read", name, () => this.#infoOf(name));
  }

  get(name: string): Promise<{ bytes: Uint8Array; generation: string } | undefined> {
    return this.#explaining("read", name, async () => {
      // Bytes and generation come from one open file, since a writer may replace the name meanwhile.
      using file = this.#open(name);
      if (!file) return undefined;
      const generation = generationOf(file.statSync());
      return { bytes: await new Response(file.readable).bytes(), generation };
    });
  }

  put(name: string, data: Uint8Array | string, options: WriteOptions = {}): Promise<boolean> {
    return this.#write(name, options, (temporary) => Deno.writeFile(temporary, bytesOf(data)));
  }

  upload(name: string, path: string, options: WriteOptions & TransferOptions = {}): Promise<boolean> {
    return this.#write(name, options, async (temporary) => {
      using file = await Deno.open(path);
      await copy(file, temporary, options);
    });
  }

  download(name: string, path: string, options: TransferOptions = {}): Promise<boolean> {
    return this.#explaining("copy", name, async () => {
      using file = this.#open(name);
      if (!file) return false;
      return await withTemporaryFile(path, (temporary) => copy(file, temporary, options), (temporary) => {
        Deno.renameSync(temporary, path);
        return true;
      });
    });
  }

  async *list(prefix = ""): AsyncIterable<ObjectInfo> {
    const folder = prefix.slice(0, prefix.lastIndexOf("/") + 1);
    if (folder) checkedName(folder.slice(0, -1));
    for (const name of await this.#explaining("list", prefix, () => this.#namesUnder(folder, prefix).sort())) {
      const info = this.#infoOf(name);
      if (info) yield info;
    }
  }

  delete(name: string): Promise<void> {
    return this.#explaining("delete", name, () => {
      if (this.#infoOf(name)) this.#locked(() => removeIfPresent(this.#pathOf(name)));
    });
  }

  #write(name: string, { ifGeneration }: WriteOptions, fill: (temporary: string) => Promise<void>): Promise<boolean> {
    const replace = (temporary: string): boolean => {
      const path = this.#pathOf(name);
      const present = statIfPresent(path);
      if (ifGeneration !== undefined && ifGeneration !== (present ? generationOf(present) : null)) return false;
      // Inodes are reused, so two writes within a millisecond could otherwise share a generation.
      const written = new Date(Math.max(Date.now(), (present?.mtime?.getTime() ?? 0) + 1));
      Deno.utimeSync(temporary, written, written);
      Deno.renameSync(temporary, path);
      return true;
    };
    const commit = (temporary: string): boolean => this.#locked(() => replace(temporary));
    return this.#explaining("write", name, async () => {
      if (!await withTemporaryFile(this.#pathOf(name), fill, commit)) return false;
      // Makes the rename durable, outside the lock so that other writers need not wait for the disk.
      using folder = Deno.openSync(dirname(this.#pathOf(name)));
      await folder.sync();
      return true;
    });
  }

  #locked<Result>(work: () => Result): Result {
    using lock = Deno.openSync(join(this.location, LOCK_NAME), { create: true, write: true });
    lock.lockSync(true);
    return work();
  }

  #pathOf(name: string): string {
    return join(this.location, checkedName(name));
  }

  #infoOf(name: string): ObjectInfo | undefined {
    const info = statIfPresent(this.#pathOf(name));
    return info?.isFile
      ? { name, size: info.size, generation: generationOf(info), writtenAt: Number(info.mtime) }
      : undefined;
  }

  #open(name: string): Deno.FsFile | undefined {
    try {
      return this.#infoOf(name) && Deno.openSync(this.#pathOf(name));
    } catch (error) {
      if (hasCode(error, "ENOENT")) return undefined;
      throw error;
    }
  }

  #namesUnder(folder: string, prefix: string): string[] {
    return entriesOf(join(this.location, folder))
      .filter(({ name }) => !OWN_FILE.test(name) && (folder + name).startsWith(prefix))
      .flatMap(({ name, isDirectory }) => isDirectory ? this.#namesUnder(`${folder}${name}/`, prefix) : folder + name);
  }

  async #explaining<Result>(action: string, name: string, work: () => Result | Promise<Result>): Promise<Result> {
    try {
      return await work();
    } catch (cause) {
      if (cause instanceof QuiverError || cause instanceof DOMException) throw cause;
      const wayOut = "Check that the store is a folder that you can use, and that its disk has room.";
      throw new QuiverError(`Cannot ${action} ${join(this.location, name)}: ${messageOf(cause)}. ${wayOut}`, { cause });
    }
  }
}

function generationOf(info: Deno.FileInfo): string {
  return `${info.mtime?.getTime()}-${info.ino}-${info.size}`;
}

function bytesOf(data: Uint8Array | string): Uint8Array {
  return typeof data === "string" ? new TextEncoder().encode(data) : data;
}

async function copy(from: Deno.FsFile, path: string, { signal, progress }: TransferOptions): Promise<void> {
  using to = await Deno.create(path);
  const { size } = await from.stat();
  const chunk = new Uint8Array(Math.min(size + 1, 1 << 20));
  for (let done = 0, read = await from.read(chunk); read !== null; read = await from.read(chunk)) {
    signal?.throwIfAborted();
    writeAll(to, chunk.subarray(0, read));
    done += read;
    progress?.(done, size);
  }
}

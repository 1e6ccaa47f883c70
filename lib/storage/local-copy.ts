import { dirname, join } from "node:path";
import { newerFormatError } from "../base/errors.ts";
import { entriesOf, removeIfPresent, stampOf, statIfPresent, writeFileAtomically } from "../base/files.ts";
import { sha256, sha256File } from "../base/hash.ts";
import { sleep } from "../base/time/sleep.ts";
import { checkedName, type TransferOptions } from "./store.ts";
import { syncFile } from "./temporary-file.ts";

const FORMAT_VERSION = 1;
const LOCK_POLL_MS = 100;

/** What the server called the bytes of a finished or unfinished file: a generation, an ETag or a date. */
interface Receipt {
  readonly version: number;
  readonly validator?: string;
  readonly stamp?: string;
  readonly note?: string;
}

/** The local copy of one remote source. One process at a time holds it, until disposed. */
export class LocalCopy implements Disposable {
  /** Holds the source's files and nothing else. */
  readonly files: string;
  readonly #folder: string;
  readonly #lock: Deno.FsFile;

  private constructor(folder: string) {
    this.#folder = folder;
    this.files = join(folder, "files");
    Deno.mkdirSync(folder, { recursive: true });
    this.#lock = Deno.openSync(join(folder, "lock"), { create: true, write: true });
  }

  static async open(source: string, mirrorFolder: string, { signal, log }: TransferOptions): Promise<LocalCopy> {
    const copy = new LocalCopy(join(mirrorFolder, sha256(source).slice(0, 24)));
    for (let polls = 0; !copy.#lock.tryLockSync(true); polls++) {
      if (polls === 10) log?.("Waiting for another run that is downloading the same source.");
      await sleep(LOCK_POLL_MS, signal);
      if (!signal?.aborted) continue;
      copy.#lock.close();
      throw signal.reason;
    }
    // Collection takes the lock's time for the last use, and may have just emptied the folder.
    copy.#lock.utimeSync(new Date(), new Date());
    for (const part of ["files", "partial"]) Deno.mkdirSync(join(copy.#folder, part), { recursive: true });
    return copy;
  }

  pathOf(name: string): string {
    return join(this.files, checkedName(name));
  }

  /** The validator of a finished file, unless the file has been changed or removed here. */
  validatorOf(name: string): string | undefined {
    const info = statIfPresent(this.pathOf(name));
    const receipt = readReceipt(this.#receiptPath(name));
    return info && receipt?.stamp === stampOf(info) ? receipt.validator : undefined;
  }

  /** What was noted when the file was finished. */
  noteOf(name: string): string | undefined {
    return readReceipt(this.#receiptPath(name))?.note;
  }

  /** The file into which a download of `name` goes. It outlives a crash. */
  partialPath(name: string): string {
    return join(this.#folder, "partial", sha256(name));
  }

  /** How far an unfinished download got, if it can be resumed. */
  partialOf(name: string): { validator: string; size: number } | undefined {
    const size = statIfPresent(this.partialPath(name))?.size;
    const validator = readReceipt(`${this.partialPath(name)}.json`)?.validator;
    return size && validator ? { validator, size } : undefined;
  }

  /** Starts a download from nothing. Without a validator it cannot be resumed. */
  begin(name: string, validator?: string): void {
    Deno.writeFileSync(this.partialPath(name), new Uint8Array());
    writeReceipt(`${this.partialPath(name)}.json`, { validator });
  }

  /** Puts a finished download in its place, unless the file there has the same bytes. */
  async finish(name: string, validator?: string, note?: string): Promise<void> {
    const [partial, path] = [this.partialPath(name), this.pathOf(name)];
    if (!await haveSameBytes(partial, path)) {
      await syncFile(partial);
      Deno.mkdirSync(dirname(path), { recursive: true });
      Deno.renameSync(partial, path);
    }
    writeReceipt(this.#receiptPath(name), { validator, note, stamp: stampOf(Deno.statSync(path)) });
    for (const leftover of [partial, `${partial}.json`]) removeIfPresent(leftover);
  }

  /** Removes every other file, finished or not. */
  keepOnly(names: readonly string[]): void {
    prune(this.files, "", new Set(names));
    const hashes = new Set(names.map((name) => sha256(name)));
    for (const folder of [join(this.#folder, "partial"), join(this.#folder, "receipts")]) {
      for (const { name } of entriesOf(folder)) {
        if (!hashes.has(name.split(".")[0])) removeIfPresent(join(folder, name));
      }
    }
  }

  [Symbol.dispose](): void {
    this.#lock.close();
  }

  #receiptPath(name: string): string {
    return join(this.#folder, "receipts", `${sha256(name)}.json`);
  }
}

function readReceipt(path: string): Receipt | undefined {
  if (!statIfPresent(path)) return undefined;
  let receipt: Receipt | undefined;
  try {
    receipt = JSON.parse(Deno.readTextFileSync(path));
  } catch (error) {
    // A damaged receipt only costs a download.
    if (!(error instanceof SyntaxError)) throw error;
  }
  if (receipt && receipt.version > FORMAT_VERSION) throw newerFormatError(path, receipt.version, FORMAT_VERSION);
  return receipt;
}

function writeReceipt(path: string, fields: Omit<Receipt, "version">): void {
  writeFileAtomically(path, JSON.stringify({ version: FORMAT_VERSION, ...fields }));
}

async function haveSameBytes(path: string, other: string): Promise<boolean> {
  return statIfPresent(other)?.size === Deno.statSync(path).size && await sha256File(path) === await sha256File(other);
}

function prune(folder: string, prefix: string, keep: ReadonlySet<string>): void {
  for (const { name, isDirectory } of entriesOf(folder)) {
    const path = join(folder, name);
    if (isDirectory) prune(path, `${prefix}${name}/`, keep);
    if (isDirectory ? entriesOf(path).length === 0 : !keep.has(prefix + name)) removeIfPresent(path);
  }
}

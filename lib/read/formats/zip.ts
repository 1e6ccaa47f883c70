import type { Entry, ZipFile as Archive } from "yauzl";
import { QuiverError } from "../../base/errors.ts";
import { watched } from "./chunks.ts";

const [STORED, DEFLATED] = [0, 8];
const OTHER_METHODS: Record<number, string> = { 9: "Deflate64", 12: "bzip2", 14: "LZMA", 93: "zstd", 95: "xz" };

export class ZipFile {
  private constructor(private readonly archive: Archive, readonly entries: readonly Entry[]) {}

  static async open(path: string): Promise<ZipFile> {
    const { default: yauzl } = await import("yauzl");
    const archive = await yauzl.openPromise(path, { autoClose: false });
    try {
      return new ZipFile(archive, await Array.fromAsync(archive.eachEntry()));
    } catch (error) {
      archive.close();
      throw error;
    }
  }

  /** `name` is for messages. */
  async *read(entry: Entry, name: string): AsyncGenerator<Uint8Array> {
    const { compressionMethod: method } = entry;
    if (entry.isEncrypted()) throw new QuiverError(`${name} is protected by a password. Unpack it first.`);
    if (method !== STORED && method !== DEFLATED) {
      throw new QuiverError(
        `${name} is packed with ${OTHER_METHODS[method] ?? `zip's method ${method}`}. Unpack it first.`,
      );
    }
    // yauzl checks sizes but not checksums.
    const { crc32 } = await import("node:zlib");
    let checksum = 0;
    yield* watched(await this.archive.openReadStreamPromise(entry), (chunk) => checksum = crc32(chunk, checksum));
    if (checksum !== entry.crc32) throw new Error("wrong checksum");
  }

  [Symbol.dispose](): void {
    this.archive.close();
  }
}

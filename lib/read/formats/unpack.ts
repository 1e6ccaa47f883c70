import { messageOf, QuiverError } from "../../base/errors.ts";
import { importLate } from "../../base/import-late.ts";
import { modulePath } from "../../base/installation.ts";
import { isDocument } from "../not-data.ts";
import { removeIfPresent } from "../../base/files.ts";
import { CHUNK_BYTES, type Chunks, fileChunks, fullChunks, type OpenFile, saveChunks, watched } from "./chunks.ts";
import { type Format, formatOf } from "./detect.ts";
import { checkDocumentSize, checkExpansion, LIMITS } from "../limits.ts";

const ZIP_LITTER = /\/$|(^|\/)(\.[^/.]|__MACOSX\/|_SUCCESS$|Thumbs\.db$)|\.crc$/;

/** One file of data, out of its archives. */
export interface Input {
  /** For messages: `trips.zip/april.csv`. */
  readonly name: string;
  readonly format: Exclude<Format, "zip" | "gzip" | "zstd"> | "xlsx";
  readonly head: Uint8Array;
  /** Every byte, in chunks of which only the last is shorter than `CHUNK_BYTES`. */
  readonly chunks: Chunks;
  /** If the bytes are those of a file, the rest of them can be read from it in place of `chunks`. */
  readonly onDisk?: OpenFile;
  /** For the formats that need random access. */
  path(): Promise<string>;
}

/** The file on disk that an input comes from. */
interface Origin {
  readonly name: string;
  readonly size: number;
  unpacked: number;
  /** Called as bytes of the file on disk are used. */
  advance(bytes: number): void;
}

/** The inputs in a file. Each must be used before the next is asked for. */
export async function* unpack(path: string, name: string, advance: (bytes: number) => void): AsyncGenerator<Input> {
  using file = await Deno.open(path);
  const { size, isFile } = file.statSync();
  const chunks = watched(fileChunks(file), ({ length }) => advance(length));
  // A pipe, or a file under /proc, can only be read from start to end.
  const onDisk = isFile && size > 0 ? { path, file, advance } : undefined;
  yield* inputsIn(name, chunks, { name, size, unpacked: 0, advance }, 0, onDisk);
}

async function* inputsIn(
  name: string,
  source: Chunks,
  origin: Origin,
  depth: number,
  onDisk?: OpenFile,
): AsyncGenerator<Input> {
  if (depth > LIMITS.nestedArchives) {
    throw new QuiverError(
      `${name} is inside more than ${LIMITS.nestedArchives} archives, which is the limit. Unpack it first.`,
    );
  }
  const rest = fullChunks(source);
  let copy: string | undefined;
  try {
    const head: Uint8Array = (await rest.next()).value;
    const chunks = prepended(head, rest);
    const path = async (): Promise<string> => {
      if (!onDisk && !copy) await saveChunks(chunks, copy = Deno.makeTempFileSync());
      return onDisk?.path ?? copy!;
    };
    const format = formatOf(name, head);
    if (format === "gzip" || format === "zstd") {
      yield* inputsIn(
        name,
        unpacking(name, await inflated(format, chunks), origin),
        origin,
        depth + 1,
      );
    } else if (format === "zip") yield* inputsInZip({ name, format: "xlsx", head, chunks, path }, origin, depth);
    else yield { name, format, head, chunks, path, onDisk };
  } finally {
    await rest.return(undefined);
    if (copy) removeIfPresent(copy);
  }
}

/** A zip is a workbook, or else an archive of files. */
async function* inputsInZip(asWorkbook: Input, origin: Origin, depth: number): AsyncGenerator<Input> {
  const { name } = asWorkbook;
  const { ZipFile } = await importLate<typeof import("./zip.ts")>(modulePath("lib/read/formats/zip"));
  using zip = await ZipFile.open(await asWorkbook.path()).catch((cause) => damaged(name, cause));
  const { entries } = zip;
  const size = entries.reduce((sum, entry) => sum + entry.uncompressedSize, 0);
  checkExpansion(origin.name, origin.size, size);
  const has = (fileName: string): boolean => entries.some((entry) => entry.fileName === fileName);
  if (has("xl/workbook.xml")) {
    checkDocumentSize(name, size, "CSV or Parquet");
    return yield asWorkbook;
  }
  if (has("[Content_Types].xml") || has("mimetype")) {
    throw new QuiverError(`${name} is an office document other than xlsx. Save the data as xlsx or CSV.`);
  }
  const files = entries.filter(({ fileName }) => !ZIP_LITTER.test(fileName) && !isDocument(fileName));
  if (files.length === 0) throw new QuiverError(`${name} is a zip archive with no data file in it.`);
  for (const entry of files.sort((a, b) => a.fileName < b.fileName ? -1 : 1)) {
    const inner = `${name}/${entry.fileName}`;
    const chunks = watched(zip.read(entry, inner), ({ length }) => {
      if (depth === 0) origin.advance(length * entry.compressedSize / entry.uncompressedSize);
    });
    yield* inputsIn(inner, unpacking(inner, chunks, origin), origin, depth + 1);
  }
}

async function inflated(format: "gzip" | "zstd", chunks: Chunks): Promise<Chunks> {
  if (format === "zstd") return (await import("../../base/formats/zstd.ts")).unzstd(chunks);
  const [{ createGunzip }, { pipeline, Readable }] = await Promise.all([import("node:zlib"), import("node:stream")]);
  // A failure reaches whoever reads from the inflater.
  return pipeline(Readable.from(chunks, { objectMode: false }), createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
}

/** Holds unpacked bytes to the limit, and names the file if they cannot be had. */
async function* unpacking(name: string, chunks: Chunks, origin: Origin): AsyncGenerator<Uint8Array> {
  try {
    yield* watched(chunks, ({ length }) => checkExpansion(origin.name, origin.size, origin.unpacked += length));
  } catch (cause) {
    damaged(name, cause);
  }
}

async function* prepended(head: Uint8Array, rest: Chunks): AsyncGenerator<Uint8Array> {
  yield head;
  yield* rest;
}

export function damaged(name: string, cause: unknown): never {
  if (cause instanceof QuiverError || (cause instanceof Error && cause.name === "AbortError")) throw cause;
  const reason = messageOf(cause).split("\n")[0].replace(/\.$/, "");
  throw new QuiverError(`${name} is damaged or cut short (${reason}). Copy or download it again.`, { cause });
}

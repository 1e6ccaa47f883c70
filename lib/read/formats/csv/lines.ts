/** Cuts delimited text into stretches that threads can read apart. */
import { readAt } from "../../../base/files.ts";
import { CHUNK_BYTES, type OpenFile, wholeCharacters } from "../chunks.ts";
import type { RowReader } from "./row-reader.ts";
import { LF, Scanner } from "./scanner.ts";

/** How much text is searched for the start of a row. */
const WINDOW_BYTES = 1 << 15;
const LINES_TO_TRY = 50;
const CHARACTER_BYTES = 4;

/** Bytes that each thread reads for itself, which saves copying them. */
export interface FileRange {
  readonly path: string;
  readonly inode: number | null;
  readonly start: number;
  readonly end: number;
}

/** Text that ends between characters, in a file or in shared memory. */
export type Lines = FileRange | Uint8Array;

const chunk = new Uint8Array(CHUNK_BYTES);

/** Each ends between characters, and is valid until the next is asked for. A range is read from `file`. */
export function* chunksOf(lines: Lines, file?: Deno.FsFile): Generator<Uint8Array> {
  const [start, end] = lines instanceof Uint8Array ? [0, lines.length] : [lines.start, lines.end];
  for (let at = start; at < end;) {
    const size = Math.min(CHUNK_BYTES, end - at);
    const bytes = lines instanceof Uint8Array
      ? lines.subarray(at, at + size)
      : readAt(file!, at, chunk.subarray(0, size));
    if (bytes.length === 0) return;
    const whole = at + size < end && wholeCharacters(bytes) || bytes.length;
    yield bytes.subarray(0, whole);
    at += whole;
  }
}

/** Undefined if the path no longer leads to the same file. */
export function reopened({ path, inode }: FileRange): Deno.FsFile | undefined {
  try {
    const file = Deno.openSync(path);
    if (file.statSync().ino === inode) return file;
    file.close();
  } catch {
    return undefined;
  }
}

/** Ranges of about the size that `bytesOf` gives for the bytes that are left. They leave a little at the file's end. */
export function* rangesOf(
  { path, file }: OpenFile,
  start: number,
  bytesOf: (left: number) => number,
  reader: RowReader,
): Generator<FileRange> {
  const { size, ino: inode } = file.statSync();
  const window = new Uint8Array(WINDOW_BYTES);
  while (start + 2 * WINDOW_BYTES + CHARACTER_BYTES < size) {
    const near = Math.min(start + bytesOf(size - start), size - 2 * WINDOW_BYTES);
    const end = near + cutIn(readAt(file, near, window), reader);
    yield { path, inode, start, end };
    start = end;
  }
}

/** Where a row most likely starts. After a line feed within quotes, the rest seldom makes a row of the header's width. */
export function cutIn(bytes: Uint8Array, { delimiter, gate: { width } }: RowReader): number {
  const scanner = new Scanner(delimiter);
  scanner.load([bytes], false);
  const first = bytes.indexOf(LF) + 1;
  for (let tries = 0, cut = first; cut > 0 && tries < LINES_TO_TRY; tries++, cut = bytes.indexOf(LF, cut) + 1) {
    scanner.position = cut;
    if (scanner.next() && scanner.regular && scanner.fields >= width) {
      return cut;
    }
  }
  return first || wholeCharacters(bytes);
}

/** The two ways in which text reaches a reader: in ranges of a file, or as a stream. */
import { isUtf8 } from "node:buffer";
import type { Team } from "../../../base/threads/team.ts";
import { BATCH_ROWS } from "../../part-writer.ts";
import { CHUNK_BYTES } from "../chunks.ts";
import { mend } from "../encoding.ts";
import type { Input } from "../unpack.ts";
import { chunksOf, cutIn, type Lines, rangesOf } from "./lines.ts";
import type { RowReader } from "./row-reader.ts";
import { SegmentQueue } from "./segment-queue.ts";

// Each batch has its own texts, so segments that do not fill one leave more for the second pass to merge.
const SEGMENT_LINES = 0.97 * BATCH_ROWS;
const SEGMENT_BYTES = { fewest: 2e6, ofStream: 8e6, most: 16e6 };

/** Reads a file of UTF-8 from `start` to its end. */
export async function readRestOfFile(reader: RowReader, input: Input, start: number, team?: Team): Promise<void> {
  const open = input.onDisk!;
  const { file, advance } = open;
  const { intake } = reader.gate;
  const read = (lines: Lines): void => {
    for (const bytes of chunksOf(lines, file)) {
      if (intake.room <= 0) return;
      reader.read(isUtf8(bytes) ? bytes : mend(input, bytes, reader.lineReached, intake), false);
    }
  };
  const release = (lines: Lines): void => advance("end" in lines ? lines.end - lines.start : 0);
  using queue = new SegmentQueue(reader, { file, read, release }, team);
  const full = Math.min(SEGMENT_LINES * start / reader.scanner.nextLine, SEGMENT_BYTES.most);
  // The last ones are shorter, so that the threads end together.
  const bytesOf = (left: number): number =>
    Math.round(Math.max(SEGMENT_BYTES.fewest, Math.min(left / (team?.size ?? 1), full)));
  for (const range of rangesOf(open, start, bytesOf, reader)) {
    if (intake.room <= 0) return;
    await queue.push(range);
    start = range.end;
  }
  await queue.catchUp();
  read({ path: open.path, inode: null, start, end: file.statSync().size });
  reader.read(new Uint8Array(), true);
}

/** Gathers text that arrives in chunks, such as an archive's, into segments. */
export class StreamFeed implements Disposable {
  readonly #queue: SegmentQueue;
  readonly #free: ArrayBufferLike[] = [];
  #unsent: Uint8Array[] = [];
  #unsentBytes = 0;

  constructor(readonly reader: RowReader, readonly team?: Team) {
    const read = (lines: Lines): void => reader.read(lines as Uint8Array, false);
    const release = (lines: Lines): void => void this.#free.push((lines as Uint8Array).buffer);
    this.#queue = new SegmentQueue(reader, { read, release }, team);
  }

  async push(bytes: Uint8Array, isLast: boolean): Promise<void> {
    if (isLast) await this.catchUp();
    if (isLast || !this.team) return this.reader.read(bytes, isLast);
    this.#unsent.push(bytes);
    if ((this.#unsentBytes += bytes.length) < SEGMENT_BYTES.ofStream) return;
    const cut = cutIn(bytes, this.reader);
    const segment = this.#shared([...this.#unsent.slice(0, -1), bytes.subarray(0, cut)]);
    this.#unsent = [bytes.subarray(cut)];
    this.#unsentBytes = bytes.length - cut;
    await this.#queue.push(segment);
  }

  /** Reads all that was pushed, and returns the line that it has reached. */
  async catchUp(): Promise<number> {
    await this.#queue.catchUp();
    for (const bytes of this.#unsent.splice(0)) this.reader.read(bytes, false);
    this.#unsentBytes = 0;
    return this.reader.lineReached;
  }

  [Symbol.dispose](): void {
    this.#queue[Symbol.dispose]();
  }

  /** Joins the parts in memory that threads share, and that is used again and again. */
  #shared(parts: readonly Uint8Array[]): Uint8Array {
    const size = parts.reduce((sum, { length }) => sum + length, 0);
    // V8 copies shared memory by the byte unless both sides are aligned, and only the first part has an odd length.
    const start = -parts[0].length & 7;
    const spare = this.#free.pop();
    const buffer = spare && spare.byteLength >= start + size ? spare : new SharedArrayBuffer(size + 2 * CHUNK_BYTES);
    const joined = new Uint8Array(buffer, start, size);
    parts.reduce((at, part) => (joined.set(part, at), at + part.length), 0);
    return joined;
  }
}

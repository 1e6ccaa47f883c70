import type { Team } from "../../../base/threads/team.ts";
import { CHUNK_BYTES } from "../chunks.ts";
import type { RowReader } from "./row-reader.ts";
import { LF } from "./scanner.ts";
import { adoptSegment, segmentJob, type SegmentRows } from "./segment.ts";

const SEGMENT_BYTES = 8e6;

interface Sent {
  readonly bytes: Uint8Array;
  readonly names: readonly string[];
  readonly reply: Promise<SegmentRows | undefined>;
}

/**
 * Feeds a reader, while other threads read ahead on the guess that the lines to come are plain rows. Where the guess fails,
 * the reader takes those lines itself, so the result never depends on the number of threads.
 */
export class SegmentQueue {
  #unsent: Uint8Array[] = [];
  #unsentBytes = 0;
  readonly #sent: Sent[] = [];
  readonly #free: ArrayBufferLike[] = [];

  constructor(readonly reader: RowReader, readonly team?: Team) {}

  async push(bytes: Uint8Array, isLast: boolean): Promise<void> {
    const { reader, team } = this;
    if (isLast || !team) {
      await this.catchUp();
      return reader.read(bytes, isLast);
    }
    this.#unsent.push(bytes);
    this.#unsentBytes += bytes.length;
    // The reader holds an unfinished row after its first chunk, and a file may have no line feeds to cut at.
    const isStuck = this.#sent.length === 0 && !reader.isBetweenRows;
    if (this.#unsentBytes < SEGMENT_BYTES && !isStuck) return;
    const cut = bytes.lastIndexOf(LF) + 1;
    if (cut === 0) return void await this.catchUp();
    const segment = this.#shared([...this.#unsent.slice(0, -1), bytes.subarray(0, cut)]);
    this.#unsent = [bytes.subarray(cut)];
    this.#unsentBytes = bytes.length - cut;
    if (isStuck) return this.#readHere(segment);
    this.#send(segment, team);
    while (this.#sent.length >= 2 * (team.size - 1)) await this.#settle();
  }

  /** Reads all that was pushed, and returns the number of the next line. */
  async catchUp(): Promise<number> {
    while (this.#sent.length > 0) await this.#settle();
    for (const bytes of this.#unsent.splice(0)) this.reader.read(bytes, false);
    this.#unsentBytes = 0;
    return this.reader.scanner.nextLine;
  }

  #send(bytes: Uint8Array, team: Team): void {
    const { delimiter, gate: { writer, intake } } = this.reader;
    const { names } = writer.part;
    const { context: _context, limit: _limit, ...options } = intake.options;
    const reply = team.delegate(segmentJob, { bytes, delimiter, names, options });
    // Reading may end before the reply is awaited.
    reply.catch(() => {});
    this.#sent.push({ bytes, names, reply });
  }

  async #settle(): Promise<void> {
    const { reader, reader: { gate } } = this;
    const { bytes, names, reply } = this.#sent.shift()!;
    const rows = await reply;
    const stillHolds = reader.isBetweenRows && names === gate.writer.part.names;
    if (rows && stillHolds && rows.lineCount <= gate.intake.room) {
      adoptSegment(reader, rows);
      this.#free.push(bytes.buffer);
    } else this.#readHere(bytes);
  }

  #readHere(segment: Uint8Array): void {
    this.reader.read(segment, false);
    this.#free.push(segment.buffer);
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

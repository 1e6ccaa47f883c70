import { setImmediate } from "node:timers/promises";
import { sharedArray } from "../../../base/threads/shared.ts";
import type { Team } from "../../../base/threads/team.ts";
import type { Lines } from "./lines.ts";
import type { RowReader } from "./row-reader.ts";
import { adoptRows, guessRows, isAnswered, type Segment, segmentJob, type SegmentRows, take } from "./segment.ts";

/** Enough that this thread has work while the others start. */
const SEGMENTS_PER_THREAD = 3;

interface Waiting {
  readonly segment: Segment;
  readonly reply: Promise<unknown>;
  /** Without rows, the guess has failed. */
  guess?: { readonly rows?: SegmentRows };
}

export interface SegmentSource {
  /** The file that ranges are in. */
  readonly file?: Deno.FsFile;
  /** Gives lines to the reader. */
  read(lines: Lines): void;
  /** No thread needs them any more. */
  release(lines: Lines): void;
}

/**
 * Feeds a reader, while threads read ahead on the guess that the lines to come are plain rows. Where the guess fails, the
 * reader takes those lines itself, so the result never depends on the number of threads.
 */
export class SegmentQueue implements Disposable {
  readonly #waiting: Waiting[] = [];
  #guessesHold = true;

  constructor(readonly reader: RowReader, readonly source: SegmentSource, readonly team?: Team) {}

  async push(lines: Lines): Promise<void> {
    const { team, reader: { delimiter, gate: { writer: { part: { names } }, intake } } } = this;
    const { context: _context, limit: _limit, ...options } = intake.options;
    const segment = { lines, delimiter, names, options, state: sharedArray(Int32Array, 1) };
    const reply = team?.delegate(segmentJob, segment).then((rows) => waiting.guess ??= { rows }) ?? Promise.resolve();
    // Reading may end before the reply is awaited.
    reply.catch(() => {});
    const waiting: Waiting = { segment, reply };
    this.#waiting.push(waiting);
    while (this.#waiting.length > (team ? SEGMENTS_PER_THREAD * team.size : 0)) await this.#step();
  }

  /** Reads all that was pushed. */
  async catchUp(): Promise<void> {
    while (this.#waiting.length > 0) await this.#step();
  }

  /** Leaves the other threads nothing to do. */
  [Symbol.dispose](): void {
    for (const { segment } of this.#waiting.splice(0)) take(segment);
  }

  async #step(): Promise<void> {
    // Lets replies and signals through.
    await setImmediate();
    if (this.reader.gate.intake.room <= 0) return this[Symbol.dispose]();
    const [first] = this.#waiting;
    if (first.guess || take(first.segment)) return this.#settle(this.#waiting.shift()!);
    // Replies come one for each turn of the event loop. To work before each would leave the others without segments.
    const mayWork = this.#guessesHold && !isAnswered(first.segment);
    const free = mayWork ? this.#waiting.find(({ segment }) => take(segment)) : undefined;
    if (free) free.guess = { rows: guessRows(free.segment, this.source.file) };
    else await first.reply;
  }

  #settle({ segment: { lines, names }, guess }: Waiting): void {
    const { reader, reader: { gate }, source } = this;
    const stillHolds = reader.isBetweenRows && names === gate.writer.part.names;
    const rows = guess?.rows && stillHolds && guess.rows.lineCount <= gate.intake.room ? guess.rows : undefined;
    if (guess) this.#guessesHold = rows !== undefined;
    if (rows) adoptRows(reader, rows);
    else source.read(lines);
    source.release(lines);
  }
}

import { isUtf8 } from "node:buffer";
import { QuiverError } from "../../../base/errors.ts";
import type { Job } from "../../../base/threads/job.ts";
import type { ReadOptions } from "../../options.ts";
import { Intake, type TextRows } from "../../part.ts";
import type { Reject } from "../../report.ts";
import { gateFor } from "../../shape/screen.ts";
import { chunksOf, type Lines, reopened } from "./lines.ts";
import { RowReader } from "./row-reader.ts";

/** With more, the reader takes the lines itself, as it alone can tell when to give up. */
const MOST_REJECTS = 1000;
const [FREE, TAKEN, ANSWERED] = [0, 1, 2];

/** Some lines from the middle of a delimited file, for any thread to read. */
export interface Segment {
  readonly lines: Lines;
  readonly delimiter: string;
  readonly names: readonly string[];
  readonly options: Omit<ReadOptions, "context">;
  /** A shared word, which tells how far the thread that took the segment is. */
  readonly state: Int32Array;
}

/** Lines count from the segment's start. */
export interface SegmentRows {
  readonly lineCount: number;
  readonly batches: readonly TextRows[];
  readonly rejects: readonly Reject[];
  readonly cleaned: ReadonlySet<number>;
}

export const segmentJob: Job<Segment, SegmentRows | undefined> = {
  name: "segment",
  start: (segment) => () => {
    if (!take(segment)) return undefined;
    const { lines, state } = segment;
    // If the file was moved or replaced, only the thread that opened it still has it.
    using file = lines instanceof Uint8Array ? undefined : reopened(lines);
    const rows = file || lines instanceof Uint8Array ? guessRows(segment, file) : undefined;
    Atomics.store(state, 0, ANSWERED);
    return rows;
  },
  buffersOf: (rows) =>
    (rows?.batches ?? [])
      .flatMap(({ lines, columns }) => [lines, ...columns.flatMap((text) => [text?.bytes, text?.offsets, text?.codes])])
      .flatMap((array) => array ? [array.buffer as ArrayBuffer] : []),
};

/** False if another thread has it. */
export function take({ state }: Segment): boolean {
  return Atomics.compareExchange(state, 0, FREE, TAKEN) === FREE;
}

/** Whether another thread's reply is on its way. */
export function isAnswered({ state }: Segment): boolean {
  return Atomics.load(state, 0) === ANSWERED;
}

/** Reads a segment on the guess that it is whole rows, good or bad, and nothing else. If it is not, gives undefined. */
export function guessRows({ lines, delimiter, names, options }: Segment, file?: Deno.FsFile): SegmentRows | undefined {
  const intake = new LooseIntake(options);
  const reader = new RowReader(gateFor(intake, "", { delimiter }, { names, below: [] }), delimiter, 0);
  const { gate, scanner } = reader;
  const { cleaned } = gate.writer.part;
  try {
    for (const bytes of chunksOf(lines, file)) {
      if (!isUtf8(bytes)) return undefined;
      reader.read(bytes, false);
      if (!gate.metOnlyRows || intake.report.rejects.length > MOST_REJECTS) return undefined;
    }
  } catch (error) {
    // The reader meets it again, and can name the right line.
    if (error instanceof QuiverError) return undefined;
    throw error;
  } finally {
    gate.writer.close();
  }
  if (!reader.isBetweenRows) return undefined;
  return { lineCount: scanner.nextLine - 1, batches: intake.batches, rejects: intake.report.rejects, cleaned };
}

/** Adds a segment's rows as if `reader` had read them itself. */
export function adoptRows({ gate: { writer, intake, file }, scanner }: RowReader, rows: SegmentRows): void {
  const before = scanner.nextLine - 1;
  writer.flush();
  for (const position of rows.cleaned) writer.part.cleaned.add(position);
  for (const batch of rows.batches) {
    intake.keepRows(writer.part, batch, before);
    intake.report.read += batch.lines.length;
  }
  for (const { line, reason } of rows.rejects) intake.reject(file, before + line, reason);
  scanner.nextLine += rows.lineCount;
}

/** Leaves its batches as arrays. */
class LooseIntake extends Intake {
  readonly batches: TextRows[] = [];

  override keepRows(_part: unknown, rows: TextRows): void {
    this.batches.push(rows);
  }
}

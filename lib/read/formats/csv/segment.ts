import { QuiverError } from "../../../base/errors.ts";
import type { Job } from "../../../base/threads/job.ts";
import type { CodeArray } from "../../../table/reshape.ts";
import { Strings } from "../../../table/strings.ts";
import type { ReadOptions } from "../../options.ts";
import { Intake } from "../../part.ts";
import { RowReader } from "./row-reader.ts";
import { gateFor } from "../../shape/screen.ts";

/** Some lines from the middle of a delimited file, for another thread to read. */
export interface Segment {
  readonly bytes: Uint8Array;
  readonly delimiter: string;
  readonly names: readonly string[];
  readonly options: Omit<ReadOptions, "context">;
}

/** Plain arrays, which can pass between threads. Lines count from the segment's start. */
export interface SegmentRows {
  readonly lineCount: number;
  readonly wasCleaned: boolean;
  readonly batches: readonly {
    readonly lines: Int32Array;
    readonly columns: readonly ({ codes: CodeArray; bytes: Uint8Array; offsets: Int32Array } | undefined)[];
  }[];
}

export const segmentJob: Job<Segment, SegmentRows | undefined> = {
  name: "segment",
  start: (segment) => () => {
    try {
      return readSegment(segment);
    } catch (error) {
      // The main thread reads the segment again, and can name the right line.
      if (!(error instanceof QuiverError)) throw error;
    }
  },
};

/** Reads a segment on the guess that it is whole rows of data and nothing else. If it is not, gives undefined. */
export function readSegment({ bytes, delimiter, names, options }: Segment): SegmentRows | undefined {
  const intake = new Intake(options);
  using _spool = intake.spool;
  const reader = new RowReader(gateFor(intake, "", { delimiter }, { names, below: [] }), delimiter, 0);
  reader.read(bytes, false);
  reader.gate.writer.close();
  if (!reader.isBetweenRows || !reader.gate.metOnlyRows) return undefined;
  const batches = intake.parts[0].batches.map(({ lines, columns }) => ({
    lines: lines(),
    columns: columns.map((piece) => {
      if (!piece) return undefined;
      const { bytes, offsets } = piece.levels!();
      return { codes: piece.codes!(), bytes, offsets };
    }),
  }));
  return { lineCount: reader.scanner.nextLine - 1, batches, wasCleaned: intake.parts[0].wasCleaned };
}

/** Adds a segment's rows as if `reader` had read them itself. */
export function adoptSegment(
  { gate: { writer, intake }, scanner }: RowReader,
  { batches, lineCount, wasCleaned }: SegmentRows,
): void {
  writer.flush();
  writer.part.wasCleaned ||= wasCleaned;
  for (const { lines, columns } of batches) {
    writer.part.batches.push({
      length: lines.length,
      lines: intake.spool.keep(lines.map((line) => line + scanner.nextLine - 1)),
      columns: columns.map((column) =>
        column &&
        intake.spool.keepCoded("string", column.codes, new Strings(column.bytes, column.offsets))
      ),
    });
    intake.report.read += lines.length;
  }
  scanner.nextLine += lineCount;
}

import type { ArrowFile } from "../arrow/file.ts";

/** The rows of a stored table that a frame shows. */
export interface Origin {
  readonly file: ArrowFile;
  /** Their numbers in the file, or the first if they follow each other. */
  readonly rows: Int32Array | number;
  /** The frame's columns that are not the file's. */
  readonly replaced: readonly string[];
}

/** Some rows of one stored batch, in their stored order. */
export interface Selection {
  readonly batch: number;
  readonly count: number;
  /** A bit for each row of the batch. Absent if all are taken. */
  readonly kept?: Uint8Array;
}

export function slicedOrigin({ rows, ...rest }: Origin, start: number, end: number): Origin {
  return { ...rest, rows: typeof rows === "number" ? rows + start : rows.subarray(start, end) };
}

export function takenOrigin({ rows, ...rest }: Origin, taken: Int32Array): Origin {
  const inFile = new Int32Array(taken.length);
  for (let at = 0; at < taken.length; at++) inFile[at] = typeof rows === "number" ? rows + taken[at] : rows[taken[at]];
  return { ...rest, rows: inFile };
}

/** The rows batch by batch. Undefined if they are reordered or repeated. */
export function selectionsOf({ file, rows }: Origin, count: number): Selection[] | undefined {
  if (typeof rows !== "number" && !isAscending(rows)) return undefined;
  const selections: Selection[] = [];
  const rowAt = (at: number): number => typeof rows === "number" ? rows + at : rows[at];
  for (let batch = 0, first = 0, at = 0; at < count; first += file.batchLengths[batch++]) {
    const length = file.batchLengths[batch];
    if (rowAt(at) >= first + length) continue;
    const isWhole = at + length <= count && rowAt(at + length - 1) === first + length - 1;
    const kept = isWhole ? undefined : new Uint8Array(length + 7 >> 3);
    const end = kept ? mark(rows, at, count, first, length, kept) : at + length;
    selections.push({ batch, count: end - at, kept });
    at = end;
  }
  return selections;
}

function isAscending(rows: Int32Array): boolean {
  for (let at = 1; at < rows.length; at++) if (rows[at] <= rows[at - 1]) return false;
  return true;
}

/** Sets the bits of the rows from `at` on that lie in one batch, and returns the place of the first that does not. */
function mark(
  rows: Origin["rows"],
  at: number,
  count: number,
  first: number,
  length: number,
  bits: Uint8Array,
): number {
  for (; at < count; at++) {
    const row = (typeof rows === "number" ? rows + at : rows[at]) - first;
    if (row >= length) break;
    bits[row >> 3] |= 1 << (row & 7);
  }
  return at;
}

import type { ArrowFile } from "../arrow/file.ts";

/** The rows of a stored table that a frame shows. */
export interface Origin {
  readonly file: ArrowFile;
  /** Their numbers in the file, or the first if they follow each other. */
  readonly rows: Int32Array | number;
  /** The frame's columns that are not the file's. */
  readonly replaced: readonly string[];
}

export function slicedOrigin({ rows, ...rest }: Origin, start: number, end: number): Origin {
  return { ...rest, rows: typeof rows === "number" ? rows + start : rows.subarray(start, end) };
}

export function takenOrigin({ rows, ...rest }: Origin, taken: Int32Array): Origin {
  const inFile = new Int32Array(taken.length);
  for (let at = 0; at < taken.length; at++) inFile[at] = typeof rows === "number" ? rows + taken[at] : rows[taken[at]];
  return { ...rest, rows: inFile };
}

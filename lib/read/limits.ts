import { QuiverError } from "../base/errors.ts";
import { formatCount, formatSize } from "../base/text/units.ts";

/** Each is stated in docs/reference/input.md. */
export const LIMITS = {
  rowBytes: 16e6,
  columns: 10_000,
  jsonDepth: 64,
  /** For the forms that are read whole: a workbook's unpacked XML, or one JSON object that wraps the rows. */
  documentBytes: 500e6,
  /** Past `expansionFloor` bytes, an archive may unpack to this many times its size. */
  expansion: 200,
  expansionFloor: 100e6,
  nestedArchives: 3,
} as const;

export function checkRowSize(place: string, bytes: number): void {
  if (bytes <= LIMITS.rowBytes) return;
  throw new QuiverError(
    `${place} is longer than ${formatSize(LIMITS.rowBytes)}, the limit for a row or field. ` +
      "Check that the file is a table, and shorten or remove that row.",
  );
}

export function checkColumnCount(file: string, count: number): void {
  if (count <= LIMITS.columns) return;
  throw new QuiverError(
    `${file} has more than ${formatCount(LIMITS.columns)} columns, which is the limit. ` +
      "Check its line ends, or save it with fewer columns.",
  );
}

export function checkDocumentSize(file: string, bytes: number, instead: string): void {
  if (bytes <= LIMITS.documentBytes) return;
  throw new QuiverError(
    `${file} must be read whole and holds over ${
      formatSize(LIMITS.documentBytes)
    }, which is the limit. Save it as ${instead}.`,
  );
}

export function checkExpansion(file: string, packed: number, unpacked: number): void {
  if (unpacked <= Math.max(LIMITS.expansionFloor, packed * LIMITS.expansion)) return;
  throw new QuiverError(
    `${file} unpacks to more than ${LIMITS.expansion} times its ${formatSize(packed)}, which is the limit. ` +
      "If it is real data, unpack it yourself and name the result.",
  );
}

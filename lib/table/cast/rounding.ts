import type { ColumnType } from "../columns.ts";
import { fineDigits, writtenOffset } from "../text/clock.ts";
import { fitsDouble } from "../text/decimals.ts";
import { LongNumber } from "../text/long-number.ts";
import { MomentScanner } from "../text/moment-scanner.ts";
import { type DecimalMark, plainNumber } from "../text/numbers.ts";
import { shapeOf } from "../types/names.ts";
import { cellAt, isNull, isPacked, textAt, type TextVector, type Vector } from "../vector.ts";

/** The longest texts that cannot hold more than a double does, or than a time to the second. */
const SURE_NUMBER_BYTES = 15;
const SURE_TIME_BYTES = "1/1/24 0:00".length;
/** A double that is less than half of the last digit away is shown with the same digits. */
const SURE_ERROR = 0.499;

const [moment, long] = [new MomentScanner(), new LongNumber()];

/** The fast path: true if a text surely loses nothing. */
type SafetyTest = (bytes: Uint8Array, start: number, end: number) => boolean;

export interface Rounding {
  /** A sentence without its full stop. */
  readonly event: string;
  /** The first row that loses something. */
  readonly row: number;
}

/** What a cast to `type` drops from the cells that it converts: digits, or a zone. */
export function roundingOf(
  name: string,
  vector: Vector,
  type: ColumnType,
  decimal?: DecimalMark,
): Rounding | undefined {
  if (vector.type === type || (vector.type !== "string" && !isPacked(vector))) return undefined;
  const [from, to] = [shapeOf(vector.type), shapeOf(type)];
  const find = (
    event: string,
    isSafe: SafetyTest,
    loses: (text: string, row: number) => unknown,
  ): Rounding | undefined => {
    const row = vector.type === "string"
      ? firstText(vector, isSafe, loses)
      : vector.values.findIndex((_, row) => !isNull(vector, row) && Boolean(loses(textAt(vector, row)!, row)));
    return row < 0 ? undefined : { event, row };
  };
  if (type === "float64" && from.kind === "duration") {
    return find(
      `Rounded "${name}" to the digits of a float64`,
      () => false,
      (_, row) => typeof cellAt(vector, row) === "string",
    );
  }
  if (type === "float64") {
    const event = `Rounded "${name}" to the digits of a float64 (a decimal or string column keeps them all)`;
    const mark = (decimal ?? ".").charCodeAt(0);
    const isSafe: SafetyTest = (bytes, start, end) =>
      end - start <= SURE_NUMBER_BYTES || (long.scan(bytes, start, end, mark) && long.error < SURE_ERROR);
    return find(event, isSafe, (text) => {
      return String(Number(text)) !== text &&
        !fitsDouble(plainNumber(text, vector.type === "string" ? decimal : ".") ?? "0");
    });
  }
  if (type === "date") {
    return find(`Dropped the zone of the times in "${name}" and kept their day`, isPlainTime, writtenOffset);
  }
  if (to.kind !== "timestamp" || to.zone) return undefined;
  const zone = find(
    `Dropped the zone of the times in "${name}" and kept their clock (timestamp[us, UTC] keeps the instant)`,
    isPlainTime,
    (text) => writtenOffset(text) !== undefined,
  );
  const digits = type === "timestamp"
    ? find(`Cut the times in "${name}" to milliseconds (timestamp[ns] keeps more)`, isWholeMillisecond, fineDigits)
    : undefined;
  return zone && digits ? { ...zone, event: `${zone.event}. ${digits.event}` } : zone ?? digits;
}

/** `2024-01-31 23:59:59` is too common to scan. */
function isShortTime(bytes: Uint8Array, start: number, end: number): boolean {
  return end - start <= SURE_TIME_BYTES ||
    (end - start === 19 && bytes[start + 4] === 0x2d && bytes[start + 16] === 0x3a);
}

function isPlainTime(bytes: Uint8Array, start: number, end: number): boolean {
  return isShortTime(bytes, start, end) || (moment.scanEither(bytes, start, end) && moment.offset === undefined);
}

function isWholeMillisecond(bytes: Uint8Array, start: number, end: number): boolean {
  return isShortTime(bytes, start, end) || (moment.scanEither(bytes, start, end) && moment.fine === 0);
}

function firstText(
  { values, levels }: TextVector,
  isSafe: SafetyTest,
  loses: (text: string, row: number) => unknown,
): number {
  const { bytes, offsets } = levels;
  for (let level = 0; level < levels.length; level++) {
    if (isSafe(bytes, offsets[level], offsets[level + 1]) || !loses(levels.at(level), -1)) continue;
    const row = values.indexOf(level);
    if (row >= 0) return row;
  }
  return -1;
}

import type { ColumnType } from "../columns.ts";
import { fineDigits, writtenOffset } from "../text/clock.ts";
import { fitsDouble } from "../text/decimals.ts";
import { type DecimalMark, plainNumber } from "../text/numbers.ts";
import { shapeOf } from "../types/names.ts";
import { cellAt, isNull, isPacked, textAt, type TextVector, type Vector } from "../vector.ts";

/** The longest texts that cannot hold more than a double does, or than a time to the second. */
const SURE_NUMBER_BYTES = 15;
const SURE_TIME_BYTES = "1/1/24 0:00".length;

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
  const find = (event: string, sure: number, loses: (text: string, row: number) => unknown): Rounding | undefined => {
    const row = vector.type === "string"
      ? firstText(vector, sure, loses)
      : vector.values.findIndex((_, row) => !isNull(vector, row) && Boolean(loses(textAt(vector, row)!, row)));
    return row < 0 ? undefined : { event, row };
  };
  if (type === "float64" && from.kind === "duration") {
    return find(`Rounded "${name}" to the digits of a float64`, 0, (_, row) => typeof cellAt(vector, row) === "string");
  }
  if (type === "float64") {
    const event = `Rounded "${name}" to the digits of a float64 (a decimal or string column keeps them all)`;
    return find(event, SURE_NUMBER_BYTES, (text) => {
      return String(Number(text)) !== text &&
        !fitsDouble(plainNumber(text, vector.type === "string" ? decimal : ".") ?? "0");
    });
  }
  if (type === "date") {
    return find(`Dropped the zone of the times in "${name}" and kept their day`, SURE_TIME_BYTES, writtenOffset);
  }
  if (to.kind !== "timestamp" || to.zone) return undefined;
  const zone = find(
    `Dropped the zone of the times in "${name}" and kept their clock (timestamp[us, UTC] keeps the instant)`,
    SURE_TIME_BYTES,
    (text) => writtenOffset(text) !== undefined,
  );
  const digits = type === "timestamp"
    ? find(`Cut the times in "${name}" to milliseconds (timestamp[ns] keeps more)`, SURE_TIME_BYTES, fineDigits)
    : undefined;
  return zone && digits ? { ...zone, event: `${zone.event}. ${digits.event}` } : zone ?? digits;
}

function firstText(
  { values, levels }: TextVector,
  sure: number,
  loses: (text: string, row: number) => unknown,
): number {
  const { bytes, offsets } = levels;
  for (let level = 0; level < levels.length; level++) {
    const size = offsets[level + 1] - offsets[level];
    // `2024-01-31 23:59:59` is too common to decode.
    const isWholeSecond = size === 19 && bytes[offsets[level] + 4] === 0x2d && bytes[offsets[level] + 16] === 0x3a;
    if (size <= sure || isWholeSecond || !loses(levels.toArray()[level], -1)) continue;
    const row = values.indexOf(level);
    if (row >= 0) return row;
  }
  return -1;
}

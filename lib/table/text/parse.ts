import type { PlainType } from "../columns.ts";
import type { Strings } from "../strings.ts";
import type { Int64Vector, NumberVector } from "../vector.ts";
import { type DateOrder, isSerialDate, parseMoment, parseSerialDate } from "./dates.ts";
import { LongNumber } from "./long-number.ts";
import { MomentScanner } from "./moment-scanner.ts";
import { type DecimalMark, isRoundedId, plainNumber, shortNumberAt, wholeDigits } from "./numbers.ts";

/** How a column spells its values. Without these, only spellings that need no convention are understood. */
export interface Spelling {
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
  /** Whether dates are a spreadsheet's day numbers. */
  readonly serialDates?: boolean;
}

const TRUE = /^(true|t|yes|y|1|1\.0)$/i;
const FALSE = /^(false|f|no|n|0|0\.0)$/i;
const SHORT_NUMBER_BYTES = 15;

const [moment, long] = [new MomentScanner(), new LongNumber()];

/** Parses each string into the widest type of its kind. What cannot be parsed is null. */
export function parseStrings(
  strings: Strings,
  type: Exclude<PlainType, "string">,
  { decimal, dateOrder, serialDates }: Spelling,
): NumberVector | Int64Vector {
  if (type === "int64") return parseIntegers(strings, decimal);
  const { length } = strings;
  const values = new Float64Array(length);
  const textAt = (level: number): string => strings.at(level).trim();
  if (type === "bool") {
    return { type, values: values.map((_, i) => TRUE.test(textAt(i)) ? 1 : FALSE.test(textAt(i)) ? 0 : NaN) };
  }
  if (type === "date" || type === "timestamp") {
    for (let i = 0; (i = scanMoments(strings, i, values, dateOrder)) < length; i++) {
      const text = textAt(i);
      values[i] = serialDates && isSerialDate(text) ? parseSerialDate(text) : parseMoment(text, dateOrder);
    }
    return { type: "timestamp", values };
  }
  const mark = (decimal ?? ".").charCodeAt(0);
  for (let i = 0; (i = scanNumbers(strings, i, values, mark)) < length; i++) {
    values[i] = Number(plainNumber(textAt(i), decimal));
  }
  return { type: "float64", values };
}

// The fast paths. Each goes on from `i` while it can, and returns where it stopped.

function scanMoments({ bytes, offsets }: Strings, i: number, values: Float64Array, order?: DateOrder): number {
  for (; i < values.length && moment.scan(bytes, offsets[i], offsets[i + 1], order); i++) values[i] = moment.clock;
  return i;
}

function scanNumbers({ bytes, offsets }: Strings, i: number, values: Float64Array, mark: number): number {
  for (; i < values.length; i++) {
    const start = offsets[i], end = offsets[i + 1];
    if (end - start > SHORT_NUMBER_BYTES && long.scan(bytes, start, end, mark)) values[i] = long.value;
    else if (Number.isNaN(values[i] = shortNumberAt(bytes, start, end, mark))) break;
  }
  return i;
}

function parseIntegers(strings: Strings, decimal?: DecimalMark): Int64Vector {
  const { bytes, offsets, length } = strings;
  const values = new BigInt64Array(length);
  const valid = new Uint8Array(length);
  const mark = (decimal ?? ".").charCodeAt(0);
  for (let i = 0; i < length; i++) {
    const short = shortNumberAt(bytes, offsets[i], offsets[i + 1], mark);
    const integer = Number.isInteger(short) ? BigInt(short) : parseInteger(strings.at(i).trim(), decimal);
    if (integer === undefined) continue;
    values[i] = integer;
    valid[i] = 1;
  }
  return { type: "int64", values, valid };
}

function parseInteger(text: string, decimal?: DecimalMark): bigint | undefined {
  const plain = isRoundedId(text) ? undefined : plainNumber(text, decimal);
  const digits = plain && wholeDigits(plain);
  return digits && BigInt.asIntN(64, BigInt(digits)) === BigInt(digits) ? BigInt(digits) : undefined;
}

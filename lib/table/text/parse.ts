import type { PlainType } from "../columns.ts";
import type { Strings } from "../strings.ts";
import { type Int64Vector, isNull, type NumberVector } from "../vector.ts";
import { type DateOrder, isoMomentAt, isSerialDate, parseMoment, parseSerialDate } from "./dates.ts";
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

/** Parses each string into the widest type of its kind. What cannot be parsed is null. */
export function parseStrings(
  strings: Strings,
  type: Exclude<PlainType, "string">,
  { decimal, dateOrder, serialDates }: Spelling,
): NumberVector | Int64Vector {
  if (type === "int64") return parseIntegers(strings, decimal);
  const { bytes, offsets, length } = strings;
  const values = new Float64Array(length).fill(NaN);
  const rest = (parse: (text: string) => number, parsed: NumberVector["type"]): NumberVector => {
    const vector = { type: parsed, values };
    for (let i = 0; i < length; i++) if (isNull(vector, i)) values[i] = parse(strings.toArray()[i].trim());
    return vector;
  };
  if (type === "bool") return rest((text) => TRUE.test(text) ? 1 : FALSE.test(text) ? 0 : NaN, "bool");
  if (type === "date" || type === "timestamp") {
    for (let i = 0; i < length; i++) values[i] = isoMomentAt(bytes, offsets[i], offsets[i + 1]);
    return rest(
      (text) => serialDates && isSerialDate(text) ? parseSerialDate(text) : parseMoment(text, dateOrder),
      "timestamp",
    );
  }
  const mark = (decimal ?? ".").charCodeAt(0);
  for (let i = 0; i < length; i++) values[i] = shortNumberAt(bytes, offsets[i], offsets[i + 1], mark);
  return rest((text) => Number(plainNumber(text, decimal)), "float64");
}

function parseIntegers(strings: Strings, decimal?: DecimalMark): Int64Vector {
  const { bytes, offsets, length } = strings;
  const values = new BigInt64Array(length);
  const valid = new Uint8Array(length);
  const mark = (decimal ?? ".").charCodeAt(0);
  for (let i = 0; i < length; i++) {
    const short = shortNumberAt(bytes, offsets[i], offsets[i + 1], mark);
    const integer = Number.isInteger(short) ? BigInt(short) : parseInteger(strings.toArray()[i].trim(), decimal);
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

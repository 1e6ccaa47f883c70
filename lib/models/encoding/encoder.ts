import type { Feature } from "../../ml/estimator.ts";
import { columnOf } from "../../ml/training.ts";
import type { DateOrder } from "../../table/text/dates.ts";
import type { DecimalMark } from "../../table/text/numbers.ts";
import { DAY_MS } from "../../table/vector.ts";
import { numberRules } from "./amounts.ts";
import { CellMapper, type CellRules, lengthOf, type RawColumn } from "./cells.ts";
import type { Encoder, Reading } from "../schema.ts";
import { booleanIn, categoryKey, minuteIn, minuteOf, momentIn, wordKey } from "./values.ts";

export const MISSING_CODE = 0;
const THURSDAY = 3;
const CALENDAR_LEVELS: Partial<Record<Reading, number>> = { weekday: 8, month: 13 };

interface ArrayType<Values> {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): Values;
  new (buffer: SharedArrayBuffer): Values;
}

export interface FeatureSpec {
  readonly name: string;
  readonly column: string;
  readonly reading: Reading;
  /** For amounts that are written as text. */
  readonly decimal?: DecimalMark;
  /** For a category that is one of the text's words. */
  readonly word?: number;
}

/** Learns a column's categories from its parts. They are sorted, so their codes tell nothing of rows or labels. */
export function learnEncoder(spec: FeatureSpec, parts: Iterable<RawColumn>): Encoder {
  const { name, column, reading, decimal } = spec;
  if (reading === "number" && decimal) return { name, column, reading, decimal };
  return reading === "category" ? learnCategories(spec, parts).encoder : { name, column, reading };
}

/** `learnEncoder`, and what that encoder makes of the same cells. It reads each text once. */
export function learnFeature(
  spec: FeatureSpec,
  rows: number,
  parts: Iterable<RawColumn>,
  dateOrder?: DateOrder,
): { encoder: Encoder; feature: Feature } {
  if (spec.reading !== "category") {
    const encoder = learnEncoder(spec, []);
    return { encoder, feature: new ColumnEncoder(encoder, dateOrder).encode(rows, parts) };
  }
  const { encoder, arrivals, codes } = learnCategories(spec, parts);
  const feature = blankFeature(encoder, rows);
  const target = columnOf(feature);
  let start = 0;
  for (const part of arrivals) {
    for (let row = 0; row < part.length; row++) target[start + row] = codes[part[row]];
    start += part.length;
  }
  return { encoder, feature };
}

/** `arrivals` number each part's cells by when their key first came up, and `codes` has the code for each number. */
function learnCategories(
  { name, column, word }: FeatureSpec,
  parts: Iterable<RawColumn>,
): { encoder: Encoder; arrivals: Int32Array[]; codes: Int32Array } {
  const numbers = new Map<string, number>();
  const text = (cell: string): number => {
    const key = keyOf(cell, word);
    if (key === undefined) return MISSING_CODE;
    let number = numbers.get(key);
    if (number === undefined) numbers.set(key, number = numbers.size + 1);
    return number;
  };
  const collector = new CellMapper({ missing: MISSING_CODE, text });
  const arrivals = Array.from(parts, (part) => collector.map(part, new Int32Array(lengthOf(part))));
  const categories = [...numbers.keys()].sort();
  const codes = new Int32Array(categories.length + 1);
  categories.forEach((key, at) => codes[numbers.get(key)!] = at + 1);
  return {
    encoder: { name, column, reading: "category", categories, ...word !== undefined && { word } },
    arrivals,
    codes,
  };
}

/** A feature of the encoder's kind, in which every cell is missing. Threads can use a `shared` one. */
export function blankFeature(encoder: Encoder, rows: number, { shared = false } = {}): Feature {
  // A short array that is made by its length needs no buffer outside the heap, which costs more than filling it.
  const create = <Values>(Type: ArrayType<Values>): Values =>
    shared ? new Type(new SharedArrayBuffer(rows * Type.BYTES_PER_ELEMENT)) : new Type(rows);
  const levels = encoder.reading === "category" ? encoder.categories.length + 1 : CALENDAR_LEVELS[encoder.reading];
  if (levels === undefined) return { kind: "number", values: create<Float64Array>(Float64Array).fill(NaN) };
  // An unseen category has the code `levels`, which must fit too.
  const codes = levels < 2 ** 8
    ? create<Uint8Array>(Uint8Array)
    : levels < 2 ** 16
    ? create<Uint16Array>(Uint16Array)
    : create<Int32Array>(Int32Array);
  return { kind: "category", levels, codes };
}

/** Turns raw cells into a feature. Training and scoring both go through it. */
export class ColumnEncoder {
  readonly #mapper: CellMapper;

  constructor(readonly encoder: Encoder, dateOrder?: DateOrder) {
    this.#mapper = new CellMapper(rulesFor(encoder, dateOrder));
  }

  /** A feature from consecutive parts of a column; rows beyond them are missing. Threads can use a `shared` one. */
  encode(rows: number, parts: Iterable<RawColumn>, options?: { shared: boolean }): Feature {
    const feature = blankFeature(this.encoder, rows, options);
    let start = 0;
    for (const part of parts) {
      this.#mapper.map(part, columnOf(feature), start);
      start += lengthOf(part);
    }
    return feature;
  }
}

function rulesFor(encoder: Encoder, dateOrder?: DateOrder): CellRules {
  const fromMoment = (missing: number, moment: (ms: number) => number): CellRules => ({
    missing,
    moment,
    text(text: string): number {
      const ms = momentIn(text, dateOrder);
      return Number.isNaN(ms) ? missing : moment(ms);
    },
  });
  switch (encoder.reading) {
    case "category":
      return categoryRules(encoder.categories, encoder.word);
    case "number":
      return numberRules(encoder.decimal);
    case "boolean":
      return { missing: NaN, text: booleanIn };
    case "time":
      return { missing: NaN, text: minuteIn, moment: minuteOf };
    case "date":
      return fromMoment(NaN, (ms) => Math.floor(ms / DAY_MS));
    case "weekday":
      // Monday is 1. 1970 began on a Thursday.
      return fromMoment(MISSING_CODE, (ms) => ((Math.floor(ms / DAY_MS) + THURSDAY) % 7 + 7) % 7 + 1);
    case "month":
      return fromMoment(MISSING_CODE, (ms) => new Date(ms).getUTCMonth() + 1);
  }
}

function keyOf(text: string, word?: number): string | undefined {
  return word === undefined ? categoryKey(text) : wordKey(text, word);
}

function categoryRules(categories: readonly string[], word?: number): CellRules {
  const codes = new Map<string | undefined, number>([[undefined, MISSING_CODE]]);
  categories.forEach((key, at) => codes.set(key, at + 1));
  const unseen = categories.length + 1;
  return { missing: MISSING_CODE, text: (text) => codes.get(keyOf(text, word)) ?? unseen };
}

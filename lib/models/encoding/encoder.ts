import type { Feature } from "../../ml/estimator.ts";
import type { DateOrder } from "../../table/text/dates.ts";
import type { DecimalMark } from "../../table/text/numbers.ts";
import { DAY_MS } from "../../table/vector.ts";
import { numberRules } from "./amounts.ts";
import { CellMapper, type CellRules, lengthOf, type RawColumn } from "./cells.ts";
import type { Encoder, Reading } from "../schema.ts";
import { booleanIn, categoryKey, minuteIn, minuteOf, momentIn, wordKey } from "./values.ts";

export const MISSING_CODE = 0;
const THURSDAY = 3;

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
export function learnEncoder(
  { name, column, reading, decimal, word }: FeatureSpec,
  parts: Iterable<RawColumn>,
): Encoder {
  if (reading === "number" && decimal) return { name, column, reading, decimal };
  if (reading !== "category") return { name, column, reading };
  const keys = new Set<string | undefined>();
  const collector = new CellMapper({ missing: 0, text: (text) => keys.add(keyOf(text, word)).size });
  for (const part of parts) collector.map(part, new Int32Array(lengthOf(part)));
  return {
    name,
    column,
    reading,
    categories: [...keys].filter((key) => key !== undefined).sort(),
    ...word !== undefined && { word },
  };
}

/** Turns raw cells into a feature. Training and scoring both go through it. */
export class ColumnEncoder {
  readonly #mapper: CellMapper;
  readonly #levels?: number;

  constructor(readonly encoder: Encoder, dateOrder?: DateOrder) {
    this.#mapper = new CellMapper(rulesFor(encoder, dateOrder));
    if (encoder.reading === "category") this.#levels = encoder.categories.length + 1;
    else if (encoder.reading === "weekday") this.#levels = 8;
    else if (encoder.reading === "month") this.#levels = 13;
  }

  /** A feature from consecutive parts of a column; rows beyond them are missing. Threads can use a `shared` one. */
  encode(rows: number, parts: Iterable<RawColumn>, { shared = false } = {}): Feature {
    // A short array that is made by its length needs no buffer outside the heap, which costs more than filling it.
    const create = <Values>(Type: ArrayType<Values>): Values =>
      shared ? new Type(new SharedArrayBuffer(rows * Type.BYTES_PER_ELEMENT)) : new Type(rows);
    const levels = this.#levels;
    if (levels === undefined) {
      return { kind: "number", values: this.#fill(create<Float64Array>(Float64Array).fill(NaN), parts) };
    }
    // An unseen category has the code `levels`, which must fit too.
    const codes = levels < 2 ** 8
      ? create<Uint8Array>(Uint8Array)
      : levels < 2 ** 16
      ? create<Uint16Array>(Uint16Array)
      : create<Int32Array>(Int32Array);
    return { kind: "category", levels, codes: this.#fill(codes, parts) };
  }

  #fill<Target extends { [row: number]: number }>(target: Target, parts: Iterable<RawColumn>): Target {
    let start = 0;
    for (const part of parts) {
      this.#mapper.map(part, target, start);
      start += lengthOf(part);
    }
    return target;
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

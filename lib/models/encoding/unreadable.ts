import { countOf } from "../../base/text/units.ts";
import type { Feature } from "../../ml/estimator.ts";
import { cleanText, isPlaceholder } from "../../table/text/missing.ts";
import { type RawColumn, textAt } from "./cells.ts";
import { MISSING_CODE } from "./encoder.ts";
import type { Encoder, Reading } from "../schema.ts";

const LONGEST_EXAMPLE = 40;

const EXPECTED: Readonly<Record<Exclude<Reading, "category">, string>> = {
  number: "a number",
  boolean: "true or false",
  date: "a date, like 2025-03-04",
  weekday: "a date, like 2025-03-04",
  month: "a date, like 2025-03-04",
  time: "a time of day",
};

interface Finding {
  count: number;
  readonly example: string;
  readonly expected: string;
}

/** Counts the values that were given, but that a model had to take as missing. */
export class UnreadableValues {
  readonly #findings = new Map<string, Finding>();

  constructor(private readonly ignoredColumns?: ReadonlySet<string>) {}

  /** `features` are what the encoders made of the columns. */
  add(
    encoders: readonly Encoder[],
    features: readonly Feature[],
    cellsOf: (column: string) => RawColumn | undefined,
  ): void {
    encoders.forEach((encoder, at) => {
      if (encoder.reading === "category" || this.ignoredColumns?.has(encoder.column)) return;
      const { column, reading } = encoder;
      const gaps = gapsIn(features[at]);
      const cells = gaps.length > 0 && judgeOf(column, encoders) === encoder && cellsOf(column);
      if (!cells) return;
      for (const row of gaps) {
        const given = textAt(cells, row);
        const text = given && cleanText(given);
        if (!text || isPlaceholder(text)) continue;
        const finding = this.#findings.get(column) ?? { count: 0, example: text, expected: EXPECTED[reading] };
        finding.count++;
        this.#findings.set(column, finding);
      }
    });
  }

  /** In the column that has most. */
  get most(): number {
    return Math.max(0, ...[...this.#findings.values()].map(({ count }) => count));
  }

  /** By column. */
  warnings(): Map<string, string> {
    return new Map([...this.#findings].map(([column, { count, example, expected }]) => [
      column,
      `Took ${countOf(count, "value")} of "${column}" as missing, such as ` +
      `${JSON.stringify(example.slice(0, LONGEST_EXAMPLE))}: the model expects ${expected}.`,
    ]));
  }
}

/** Of a column's features, the one that tells. A category reads any text, and a time needs no order of day and month. */
function judgeOf(column: string, encoders: readonly Encoder[]): Encoder {
  const own = encoders.filter((encoder) => encoder.column === column);
  return own.find(({ reading }) => reading === "category") ?? own.find(({ reading }) => reading !== "time") ?? own[0];
}

function gapsIn(feature: Feature): number[] {
  const [values, gap] = feature.kind === "number" ? [feature.values, NaN] : [feature.codes, MISSING_CODE];
  const rows: number[] = [];
  for (let row = 0; row < values.length; row++) if (Object.is(values[row], gap)) rows.push(row);
  return rows;
}

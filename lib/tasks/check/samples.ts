import type { Chart } from "quiver";
import { countOf } from "../../base/text/units.ts";
import { type Frame, vectorOf } from "../../table/frame.ts";
import { textAt } from "../../table/vector.ts";
import { columnsOf, type FailingRows, nameOf, type Rule } from "./rules.ts";

const MOST_COLUMNS = 12;
const MOST_CHARACTERS = 200;

export interface Sampled {
  readonly rule: Rule;
  readonly failing?: FailingRows;
}

/** The sampled rows of every rule, each with the rule's name and its own number. */
export function sampleTable(rows: Frame, results: readonly Sampled[]): Frame {
  const taken = results.flatMap(({ rule, failing }) => (failing?.sample ?? []).map((row) => ({ rule, row })));
  return rows.take(taken.map(({ row }) => row)).with({
    failed_check: taken.map(({ rule }) => nameOf(rule)),
    failed_row: Int32Array.from(taken, ({ row }) => row + 1),
  });
}

/** A stage that blocks has no outputs, but keeps its charts. The rule's own columns come first. */
export function sampleChart(rows: Frame, rule: Rule, { count, sample }: FailingRows, place: number): Chart {
  const names = [...new Set([...columnsOf(rule), ...Object.keys(rows.columns)])].slice(0, MOST_COLUMNS);
  const vectors = names.map((name) => vectorOf(rows.take(sample), name));
  return {
    kind: "table",
    title: `Rows that fail rule ${place + 1}: ${nameOf(rule)}`,
    caption: count > sample.length ? `The first ${sample.length} of ${countOf(count, "row")}` : undefined,
    columns: ["Row", ...names],
    rows: sample.map((
      row,
      at,
    ) => [row + 1, ...vectors.map((cells) => textAt(cells, at)?.slice(0, MOST_CHARACTERS) ?? null)]),
  };
}

/** Such as ` First: row 7, with net "-3".` */
export function firstFailure(rows: Frame, { rule, failing }: Sampled): string {
  const row = failing?.sample[0];
  if (row === undefined || rule.kind === "fresh" || rule.kind === "change") return "";
  const cells = columnsOf(rule).map((name) =>
    `${name} ${JSON.stringify(textAt(vectorOf(rows.slice(row, row + 1), name), 0)?.slice(0, 60) ?? null)}`
  );
  return ` The first is row ${row + 1}${
    cells.length > 0 && rule.kind !== "nulls" ? `, with ${cells.join(", ")}` : ""
  }.`;
}

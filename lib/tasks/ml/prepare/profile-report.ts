import type { Chart } from "quiver";
import type { ColumnShares } from "../../../ml/prepare/pruning.ts";

export interface ColumnProfile extends ColumnShares {
  readonly name: string;
  readonly type: string;
  /** Why it is no feature. */
  readonly dropped: string | null;
}

export function describeDropped(columns: readonly ColumnProfile[]): string[] {
  const dropped = columns.filter(({ dropped }) => dropped);
  const { measured = [], named = [] } = Object.groupBy(
    dropped,
    (column) => /^\d/.test(column.dropped!) ? "measured" : "named",
  );
  const sentences = [...Map.groupBy(named, ({ dropped }) => dropped)]
    .map(([reason, group]) => `Dropped ${group.map(({ name }) => name).join(", ")} (${reason}).`);
  if (measured.length === 0) return sentences;
  return [...sentences, `Dropped ${measured.map(({ name, dropped }) => `${name} (${dropped})`).join(", ")}.`];
}

export function chartsOf(columns: readonly ColumnProfile[]): Chart[] {
  const rounded = (share: number): number => Number(share.toFixed(4));
  return [{
    kind: "bar",
    title: "Null and distinct shares",
    yLabel: "Share of training rows",
    x: columns.map(({ name }) => name),
    series: [
      { name: "null", values: columns.map(({ missing }) => missing) },
      { name: "distinct", values: columns.map(({ distinct }) => distinct) },
    ],
  }, {
    kind: "table",
    title: "Columns",
    columns: ["Column", "Type", "Null", "Distinct", "Most common", "Dropped"],
    rows: columns.map(({ name, type, missing, distinct, constant, dropped }) => [
      name,
      type,
      ...[missing, distinct, constant].map(rounded),
      dropped ?? "",
    ]),
  }];
}

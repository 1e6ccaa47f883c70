import { formatCount, formatSize } from "../../lib/base/text/units.ts";
import type { Check, Sample, Standing } from "./figures.ts";

/** Its first row is the header. */
export type Grid = readonly (readonly string[])[];

export interface Report {
  readonly title: string;
  /** What it ran on, saying whether that is synthetic. */
  readonly data: string;
  readonly standings?: readonly Standing[];
  readonly table?: Grid;
  readonly checks?: readonly Check[];
  readonly notes?: readonly string[];
}

const SAMPLE_COLUMNS: Readonly<Record<string, (sample: Sample) => string | undefined>> = {
  "Time": ({ ms, over }) => `${over ? "over " : ""}${seconds(ms)}`,
  "Rows a second": ({ rowsPerSecond }) => rowsPerSecond === undefined ? undefined : figure(rowsPerSecond),
  "Peak memory": ({ peakBytes, over }) => peakBytes ? `${over ? "at least " : ""}${formatSize(peakBytes)}` : undefined,
  "Accuracy": ({ accuracy }) => accuracy?.toFixed(4),
};

/** Three significant digits. */
export function figure(value: number): string {
  return formatCount(Number(value.toPrecision(3)));
}

export function seconds(ms: number): string {
  return `${figure(ms / 1000)} s`;
}

export function describeSample(sample: Sample): string {
  return Object.entries(SAMPLE_COLUMNS).filter(([, cell]) => cell(sample))
    .map(([name, cell]) => `${name.toLowerCase()} ${cell(sample)}`).join(", ");
}

export function markdown({ title, data, standings, table, checks = [], notes = [] }: Report): string {
  const grids = [standings && standingGrid(standings), table, checks.length > 0 ? checkGrid(checks) : undefined];
  const tables = grids.flatMap((grid) => grid ? markdownTable(grid) : []);
  return [`### ${title}`, `Data: ${data}.`, ...tables, notes.join(" ")].filter(Boolean).join("\n\n");
}

function standingGrid(standings: readonly Standing[]): Grid {
  const shown = Object.entries(SAMPLE_COLUMNS).filter(([, cell]) => standings.some(cell));
  const runs = ({ samples }: Standing): string => {
    const times = samples.map(({ ms }) => ms);
    const range = `, from ${seconds(Math.min(...times))} to ${seconds(Math.max(...times))}`;
    return `${times.length}${times.length > 1 ? range : ""}`;
  };
  return [
    ["", ...shown.map(([name]) => name), "Runs"],
    ...standings.map((standing) => [standing.name, ...shown.map(([, cell]) => cell(standing) ?? ""), runs(standing)]),
  ];
}

function checkGrid(checks: readonly Check[]): Grid {
  return [
    ["", "Measured", "Must reach", "Goal", "Result"],
    ...checks.map(({ what, value, unit, better, must, goal, isBound, verdict }) => {
      const level = (limit?: number): string =>
        limit === undefined ? "" : `${better === "higher" ? "≥" : "≤"} ${figure(limit)}${unit}`;
      return [what, `${isBound ? "over " : ""}${figure(value)}${unit}`, level(must), level(goal), verdict];
    }),
  ];
}

function markdownTable([header, ...rows]: Grid): string {
  return [header, header.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

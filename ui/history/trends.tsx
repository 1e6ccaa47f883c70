import type { Chart } from "../../lib/dag/chart.ts";
import type { History } from "../../lib/history/history.ts";
import { type RunBrief, stageBriefs } from "../../lib/history/trends.ts";
import { Figure } from "../charts/figure.tsx";
import { timeLabels } from "../format.ts";
import type { Html } from "../html.ts";
import { Card } from "../parts/controls.tsx";
import { StatusKey } from "../parts/status.tsx";
import { type GridRow, StageGrid, timesOf } from "./grid.tsx";

const MOST_STAGES = 60;
const MOST_CHARTED = 6;
const TIME_UNITS = [["hours", 3_600_000], ["minutes", 60_000], ["seconds", 1000]] as const;

interface TrendsProps {
  readonly history: History;
  /** Of one workflow, oldest first. */
  readonly runs: readonly RunBrief[];
  readonly pager: Html;
}

export function Trends({ history, runs, pager }: TrendsProps): Html {
  const stages = runs.map((run) => new Map(stageBriefs(history, run, MOST_STAGES + 1).map((one) => [one.name, one])));
  // In the order of the newest run; stages that only older runs had come last.
  const names = [...new Set(stages.toReversed().flatMap((ofRun) => [...ofRun.keys()]))];
  const rows = names.slice(0, MOST_STAGES).map((name) => ({ name, cells: stages.map((ofRun) => ofRun.get(name)) }));
  const statuses = rows.flatMap(({ cells }) => cells.flatMap((cell) => cell?.status ?? []));
  const x = timeLabels(runs.map(({ startedAt }) => startedAt));
  return (
    <>
      <Card id="grid" title="Stages by run" aside={<StatusKey statuses={statuses} />}>
        <StageGrid runs={runs} rows={rows} />
        {names.length > rows.length && (
          <p class="hint">The first {MOST_STAGES} stages. A run's own page lists them all.</p>
        )}
        {pager}
      </Card>
      <div class="halves" id="trends">
        {runs.length > 1 &&
          [...durationChart(rows, x), ...headlineChart(runs, x)].map((chart) => <Figure chart={chart} joined />)}
      </div>
    </>
  );
}

function durationChart(rows: readonly GridRow[], x: string[]): Chart[] {
  const slowest = rows.map((row) => ({ name: row.name, times: timesOf(row) }))
    .map((row) => ({ ...row, longest: Math.max(...row.times.map((ms) => ms ?? -1)) }))
    .filter(({ longest }) => longest >= 0).sort((a, b) => b.longest - a.longest).slice(0, MOST_CHARTED);
  if (slowest.length === 0) return [];
  const [yLabel, unit] = TIME_UNITS.find(([, ms]) => slowest[0].longest >= 3 * ms) ?? TIME_UNITS[2];
  const series = slowest.map(({ name, times }) => ({
    name,
    values: times.map((ms) => ms === null ? null : ms / unit),
  }));
  return [{
    kind: "line",
    title: "Slowest stages over time",
    caption: "A dot for each run in which the stage ran to its end.",
    yLabel,
    x,
    series,
  }];
}

function headlineChart(runs: readonly RunBrief[], x: string[]): Chart[] {
  const name = runs.findLast(({ headline }) => headline)?.headline?.name;
  if (name === undefined) return [];
  const series = [false, true].map((synthetic) => ({
    name: synthetic ? "on synthetic data" : name,
    values: runs.map((run) => run.headline?.name === name && run.synthetic === synthetic ? run.headline.value : null),
  })).filter(({ values }) => values.some((value) => value !== null));
  const caption = series[0].name === name ? undefined : "On synthetic data.";
  return [{ kind: "line", title: `${name} over time`, caption, yLabel: name, x, series }];
}

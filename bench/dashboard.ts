/** Page times with a short and a long synthetic history: `deno run -A bench/dashboard.ts [repeats]`. */
import { formatCount } from "../lib/base/units.ts";
import { columns } from "../lib/cli/output.ts";
import { History } from "../lib/history/history.ts";
import { Recorder } from "../lib/history/recorder.ts";
import type { StageRecord } from "../lib/history/records.ts";
import { Sandbox } from "../tests/support/sandbox.ts";
import { startServe } from "../tests/ui/support.ts";

const [REPEATS = 51] = Deno.args.map(Number);
const SIZES = [1000, 100_000];
const WARM_UPS = 10;
const STAGES = 12;
const GOAL = { ms: 50, ratio: 2 };
const WORKFLOWS = ["nyc-county", "nba-zones", "parking-stats", "taxi-demand", "activity-stream"];
const CHART_POINTS = Array.from({ length: 100 }, (_, point) => point);

const idOf = (run: number): string => run.toString(16).padStart(12, "0");

/** Runs of 12 stages, each stage with a log line. One run in 7 fails. */
function recordRun(history: History, run: number): void {
  const [failed, startedAt] = [run % 7 === 0, Date.now() - 20_000];
  const stages = Array.from({ length: STAGES }, (_, position): StageRecord => ({
    name: `stage-${position}`,
    position,
    needs: position === 0 ? [] : [`stage-${position >> 1}`],
    status: failed && position === STAGES - 1 ? "failed" : (run + position) % 3 === 0 ? "cached" : "ran",
    reason: "input file changed",
    startedAt: startedAt + 1000 * position,
    endedAt: startedAt + 1000 * position + (run * 37) % 900,
  }));
  const workflow = WORKFLOWS[run % WORKFLOWS.length];
  const start = { id: idOf(run), workflow, path: "", cwd: "", params: { rows: run }, until: [], startedAt };
  const recorder = new Recorder(history.database, { ...start, trigger: "schedule", tick: null, rerunOf: null }, stages);
  for (const { name } of stages) recorder.log(name, 1, `Read ${run} synthetic rows.`);
  const series = [{ name: "score", values: CHART_POINTS }];
  recorder.charts(stages[0].name, [{ kind: "line", title: "Score", x: CHART_POINTS, series }]);
  const headline = { name: "score", value: (run % 100) / 100 };
  const error = failed ? "stage-11: a synthetic failure" : null;
  recorder.finish({ status: failed ? "failed" : "succeeded", results: { synthetic: true }, headline, error });
}

function pathsFor(size: number): Record<string, string> {
  const run = `/runs/${idOf(size / 2)}`;
  return {
    "home": "/",
    "all runs": "/runs",
    "a workflow's grid": "/runs?workflow=nyc-county",
    "the grid, far back": `/runs?workflow=nyc-county&before=${size / 4}`,
    "its failed runs": "/runs?workflow=nyc-county&status=failed",
    "a filter with no match": "/runs?status=crashed",
    "a run": run,
    "a stage": `${run}/stages/stage-0`,
    "/api/runs": "/api/runs",
    "/api/runs/:id": `/api${run}`,
  };
}

async function timeOf(url: string): Promise<number> {
  const began = performance.now();
  const response = await fetch(url);
  await response.bytes();
  if (!response.ok) throw new Error(`${url} answered ${response.status}.`);
  return performance.now() - began;
}

function quantile(times: number[], share: number): number {
  return times.toSorted((a, b) => a - b)[Math.round((times.length - 1) * share)];
}

await using cleanUp = new AsyncDisposableStack();
const sites: { url: string; paths: Record<string, string> }[] = [];
for (const size of SIZES) {
  console.error(`Recording ${formatCount(size)} synthetic runs…`);
  const box = cleanUp.use(new Sandbox());
  using history = new History(box.home);
  history.database.transaction(() => {
    for (let run = 1; run <= size; run++) recordRun(history, run);
  });
  sites.push({ url: cleanUp.use(await startServe(box)).url, paths: pathsFor(size) });
}

const rows = [["PAGE", ...SIZES.map((size) => `${formatCount(size)} RUNS: MEDIAN, P95`), "RATIO", "GOAL"]];
for (const page of Object.keys(sites[0].paths)) {
  const times = sites.map((): number[] => []);
  // In turn, so that both servers meet the same noise.
  for (let repeat = -WARM_UPS; repeat < REPEATS; repeat++) {
    for (const [index, { url, paths }] of sites.entries()) {
      const ms = await timeOf(url + paths[page]);
      if (repeat >= 0) times[index].push(ms);
    }
  }
  const [short, long] = times.map((own) => quantile(own, 0.5));
  const cells = times.map((own) => [0.5, 0.95].map((share) => `${quantile(own, share).toFixed(1)} ms`).join(", "));
  rows.push([
    page,
    ...cells,
    (long / short).toFixed(2),
    long < GOAL.ms && long < GOAL.ratio * short ? "met" : "MISSED",
  ]);
}
console.log(`Whole responses from \`serve\` over loopback, ${REPEATS} of each, on synthetic histories.`);
console.log(columns(rows));

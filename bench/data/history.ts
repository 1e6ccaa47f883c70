import { History } from "../../lib/history/history.ts";
import { Recorder } from "../../lib/history/recorder.ts";
import type { StageRecord } from "../../lib/history/records.ts";

const STAGES = 12;
const WORKFLOWS = ["nyc-county", "nba-zones", "parking-stats", "taxi-demand", "activity-stream"];
const CHART_POINTS = Array.from({ length: 100 }, (_, point) => point);

export function idOf(run: number): string {
  return run.toString(16).padStart(12, "0");
}

export function recordSyntheticRuns(home: string, runs: number): void {
  using history = new History(home);
  history.database.transaction(() => {
    for (let run = 1; run <= runs; run++) recordRun(history, run);
  });
}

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

import { formatCount, formatSize } from "../../lib/base/text/units.ts";
import type { Bench } from "../harness/bench.ts";
import type { Sample } from "../harness/figures.ts";
import { residentBytes } from "../harness/process-tree.ts";
import { runFresh } from "../harness/quiver.ts";
import { race } from "../harness/race.ts";
import type { Report } from "../harness/report.ts";

const MOST_TRAINING_ROWS = 100_000;
const SAMPLES = 10;

export async function* activity(bench: Bench): AsyncGenerator<Report> {
  const run = async (): Promise<Sample> => {
    const sample = await runFresh<{ stream: { accuracy: number } }>(bench, "activity-stream", { rows: bench.size });
    return { ...sample, accuracy: sample.output!.results.stream.accuracy };
  };
  yield {
    title: "`activity-stream`",
    data: `${formatCount(bench.size)} synthetic rows`,
    standings: await race(bench, [{ name: "Quiver", run }]),
    notes: ["The whole command with its defaults: it makes the rows, publishes them, and scores them as it retrains."],
  };
}

export async function* streamMemory(bench: Bench): AsyncGenerator<Report> {
  const samples: string[][] = [];
  let scored = 0;
  const onLine = (line: string, pid: number): void => {
    scored += Number(/batch \d+: ([\d,]+) row/.exec(line)?.[1].replaceAll(",", "") ?? 0);
    if (samples.length === SAMPLES || scored < (samples.length + 0.5) * bench.size / SAMPLES) return;
    samples.push([formatCount(scored), formatSize(residentBytes(pid))]);
  };
  const trainingRows = Math.min(bench.size, MOST_TRAINING_ROWS);
  const params = { "rows": bench.size + trainingRows, "training-rows": trainingRows, "jobs": 1 };
  await runFresh(bench, "activity-stream", params, { onLine });
  yield {
    title: "Memory along `activity-stream`",
    data: `${formatCount(bench.size)} synthetic rows`,
    table: [["Rows scored", "Memory"], ...samples],
  };
}

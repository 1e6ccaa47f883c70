import { QuiverError } from "../../lib/base/errors.ts";
import { countOf } from "../../lib/base/text/units.ts";
import { tell } from "../../lib/cli/output.ts";
import { installGcs } from "../../scripts/services/gcs.ts";
import { startCluster, Watched } from "../../tests/support/cluster.ts";
import { startGcs } from "../../tests/support/services.ts";
import type { Bench } from "../harness/bench.ts";
import { median } from "../harness/figures.ts";
import { flagsOf } from "../harness/quiver.ts";
import { figure, type Report } from "../harness/report.ts";
import { SHAPES, TRIVIAL } from "./stages.ts";

const FEW_STAGES = 10;
const WORKERS = [10, 100];
const PRINTS_CPU = `import { cpuUsage } from "node:process";
if (Deno.args[0] === "run") addEventListener("unload", () => console.error("cpu", cpuUsage().user + cpuUsage().system));
`;

interface Cost {
  readonly startMs: number;
  readonly wallMs: number;
  /** Of the run's own process, which is the part that more workers do not share. */
  readonly cpuMs: number;
}

type Start = (...args: string[]) => Watched;

export async function* queue(bench: Bench): AsyncGenerator<Report> {
  await installGcs();
  await using gcs = await startGcs();
  await using cluster = await startCluster({ "trivial.ts": PRINTS_CPU + Deno.readTextFileSync(TRIVIAL) }, gcs.env);
  await Promise.all([cluster.startWorker(), cluster.startWorker()]);
  const folder = cluster.machine().folder;
  const executors: Record<string, Start> = {
    "Local pool": (...args) => new Watched(cluster.box.spawn("run", ...args, "--jobs", "2", "--json")),
    "Queue, folder": (...args) => cluster.run(...args, "--store", folder),
    "Queue, GCS emulator": (...args) => cluster.run(...args, "--store", "gs://quiver/bench"),
  };
  const trials = Object.keys(executors).flatMap((name) =>
    SHAPES.map((shape) => ({ name, shape, costs: [] as Cost[] }))
  );
  // Every run starts from another number, so that nothing comes from a cache or is in the store already.
  let from = 0;
  for (let round = 1; round <= bench.repeats; round++) {
    for (const { name, shape, costs } of trials) {
      const run = (stages: number): Watched =>
        executors[name]("trivial.ts", ...flagsOf({ shape, stages, from: from += 2 * (bench.size + FEW_STAGES) }));
      costs.push(await costOf(run, bench.size));
      tell(`  ${name}, ${shape}, run ${round}: ${figure(costs.at(-1)!.wallMs)} ms a stage`);
    }
  }
  const middle = (costs: readonly Cost[], part: keyof Cost): number => median(costs.map((cost) => cost[part]));
  const data = `${countOf(bench.size, "synthetic stage")} on two local processes or two one-core workers`;
  yield {
    title: "The cost of a queued stage",
    data,
    table: [
      ["Executor", "Shape", "Once a run", "Each stage", "The run's own CPU, each stage"],
      ...trials.map(({ name, shape, costs }) => [
        name,
        shape,
        ...(["startMs", "wallMs", "cpuMs"] as const).map((part) => `${figure(middle(costs, part))} ms`),
      ]),
    ],
    notes: [`Medians of ${countOf(bench.repeats, "run")}.`],
  };
  yield {
    title: "An estimate for more workers",
    data: "estimated from the fan of synthetic stages above, not measured",
    table: [
      ["Executor", ...WORKERS.map((workers) => `${workers} workers`)],
      ...trials.filter(({ name, shape }) => name.startsWith("Queue") && shape === "fan").map(({ name, costs }) => [
        name,
        ...WORKERS.map((workers) => `${figure(workers * middle(costs, "cpuMs"))} ms`),
      ]),
    ],
    notes: [
      "A run feeds its workers from one thread. To keep so many one-core workers busy, stages must last so long.",
    ],
  };
}

/** The difference between a long and a short run leaves out what a run costs once. */
async function costOf(run: (stages: number) => Watched, stages: number): Promise<Cost> {
  const few = await timed(() => run(FEW_STAGES));
  const many = await timed(() => run(FEW_STAGES + stages));
  const wallMs = (many.wallMs - few.wallMs) / stages;
  return { wallMs, cpuMs: (many.cpuMs - few.cpuMs) / stages, startMs: few.wallMs - FEW_STAGES * wallMs };
}

async function timed(start: () => Watched): Promise<Omit<Cost, "startMs">> {
  const began = performance.now();
  const run = start();
  const { code } = await run.ended;
  const wallMs = performance.now() - began;
  if (code !== 0) throw new QuiverError(`The run failed:\n${run.said.slice(-2000)}`);
  return { wallMs, cpuMs: Number(/^cpu (\d+)$/m.exec(run.said)![1]) / 1000 };
}

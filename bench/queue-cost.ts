/** What a stage costs through the queue, beside the local pool: `deno run -A bench/queue-cost.ts [stages] [repeats]`. */
import { columns } from "../lib/cli/output.ts";
import { startCluster, Watched } from "../tests/support/cluster.ts";
import { startGcs } from "../tests/support/services.ts";

const [STAGES = 500, REPEATS = 5] = Deno.args.map(Number);
const FEW_STAGES = 10;

// Every run starts from another number, so that nothing comes from a cache or is in the store already.
const WORKFLOW = `import { cpuUsage } from "node:process";
import { task, value, workflow } from "quiver";
import { z } from "zod";
if (Deno.args[0] === "run") addEventListener("unload", () => console.error("cpu", cpuUsage().user + cpuUsage().system));
const next = task({ inputs: { n: value(z.number()) }, output: value(z.number()), run: ({ n }) => n + 1 });
export default workflow({
  name: "trivial",
  params: z.object({ shape: z.string(), stages: z.number(), from: z.number() }),
  build(stage, { shape, stages, from }) {
    let n = from;
    for (let at = 0; at < stages; at++) n = stage("s" + at, next, { n: shape === "chain" ? n : from + at });
    return { n };
  },
});`;

interface Cost {
  readonly wallMs: number;
  /** Of the run's own process, which is the part that more workers do not share. */
  readonly cpuMs: number;
}

type Start = (...args: string[]) => Watched;

let from = 0;

async function timeRun(start: Start, shape: string, stages: number): Promise<Cost> {
  const began = performance.now();
  const run = start("trivial.ts", "--shape", shape, "--stages", `${stages}`, "--from", `${from += stages + 1}`);
  const { code } = await run.ended;
  const wallMs = performance.now() - began;
  if (code !== 0) throw new Error(`The run failed:\n${run.said.slice(-2000)}`);
  return { wallMs, cpuMs: Number(/^cpu (\d+)$/m.exec(run.said)![1]) / 1000 };
}

/** The difference between a long and a short run leaves out what a run costs once. */
async function measure(start: Start, shape: string): Promise<Cost & { startMs: number }> {
  const few = await timeRun(start, shape, FEW_STAGES);
  const many = await timeRun(start, shape, FEW_STAGES + STAGES);
  const wallMs = (many.wallMs - few.wallMs) / STAGES;
  return { wallMs, cpuMs: (many.cpuMs - few.cpuMs) / STAGES, startMs: few.wallMs - FEW_STAGES * wallMs };
}

function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

await using gcs = await startGcs();
await using cluster = await startCluster({ "trivial.ts": WORKFLOW }, gcs.env);
await Promise.all([cluster.startWorker(), cluster.startWorker()]);
const folder = cluster.machine().folder;
const executors: Record<string, Start> = {
  "local pool": (...args) => new Watched(cluster.box.spawn("run", ...args, "--jobs", "2", "--json")),
  "queue, folder": (...args) => cluster.run(...args, "--store", folder),
  "queue, GCS emulator": (...args) => cluster.run(...args, "--store", "gs://quiver/bench"),
};

const cases = Object.keys(executors).flatMap((name) =>
  ["chain", "fan"].map((shape) => ({ name, shape, costs: [] as Awaited<ReturnType<typeof measure>>[] }))
);
for (let repeat = 0; repeat < REPEATS; repeat++) {
  for (const { name, shape, costs } of cases) costs.push(await measure(executors[name], shape));
}

console.log(`${STAGES} trivial stages on two local processes or two one-core workers; medians of ${REPEATS}, in ms.\n`);
console.log(columns([
  ["executor", "shape", "once a run", "each stage", "run's CPU a stage"],
  ...cases.map(({ name, shape, costs }) => [
    name,
    shape,
    ...(["startMs", "wallMs", "cpuMs"] as const).map((part) => median(costs.map((cost) => cost[part])).toFixed(1)),
  ]),
]));
console.log("\nAn estimate, not a measurement: one run feeds its workers from one thread, so to keep them busy");
for (const { name, costs } of cases.filter(({ name, shape }) => name !== "local pool" && shape === "fan")) {
  const cpuMs = median(costs.map(({ cpuMs }) => cpuMs));
  const needs = [10, 100].map((workers) => `${Math.round(workers * cpuMs)} ms for ${workers} one-core workers`);
  console.log(`  (${name}) a stage must last ${needs.join(", and ")}.`);
}

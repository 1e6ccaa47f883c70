/**
 * Two real `serve` processes on one home are killed at random while trigger events come. Each must start one run.
 * Half the events are dropped files, and half are the runs that those start, which another workflow follows.
 * Usage: deno run -A scripts/faults/kill-schedulers.ts [events] [seed]
 */
import assert from "node:assert/strict";
import { basename, join } from "node:path";
import { Random } from "../../lib/base/random.ts";
import { sleep } from "../../lib/base/time/sleep.ts";
import { workflowFiles } from "../../lib/engine/workflow-files.ts";
import { History } from "../../lib/history/history.ts";
import { TickLog } from "../../lib/schedule/tick-log.ts";
import { EventLog } from "../../lib/schedule/triggers/event-log.ts";
import { spawnQuiver } from "./processes.ts";
import { until } from "./until.ts";

const LONGEST_LIFE_MS = 6000;

/** Each run leaves a line in a file, so that one that the history missed would show too. */
function workflowText(name: string, trigger: object): string {
  return `import { appendFileSync } from "node:fs";
import { task, value, workflow } from "quiver";
import { z } from "zod";
const mark = task({ cache: false, inputs: { file: value(z.string()) }, output: value(z.string()),
  run: ({ file }) => (appendFileSync("${name}.txt", file + "\\n"), file) });
export default workflow({ name: "${name}", params: z.object({ file: z.string() }), triggers: [${
    JSON.stringify(trigger)
  }],
  build: (stage, { file }) => ({ file: stage("mark", mark, { file }) }) });`;
}

function makeProject(): string {
  const project = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "quiver-faults-" }));
  for (const folder of ["workflows", "drop"]) Deno.mkdirSync(join(project, folder));
  const write = (name: string, text: string): void => Deno.writeTextFileSync(join(project, name), text);
  // Empty files in the bundled examples' places keep each restart short.
  for (const name of workflowFiles(project).keys()) write(`workflows/${name}.ts`, "");
  write("quiver.json", "{}");
  write("workflows/take.ts", workflowText("take", { files: "drop", param: "file", settle: "200ms", every: "100ms" }));
  write("workflows/follow.ts", workflowText("follow", { after: "take", take: { file: "file" } }));
  return project;
}

/** Starts `serve` again and again, and kills it a random time after it is ready. Returns how often. */
async function serveAndKill(project: string, random: Random, done: AbortSignal): Promise<number> {
  for (let kills = 0;; kills++) {
    const server = spawnQuiver(join(project, ".quiver"), ["serve", "--port", "0"], project);
    const drained = server.stderr.pipeTo(new WritableStream());
    const output = server.stdout.getReader();
    assert.ok((await output.read()).value, "serve did not start.");
    await sleep(random.next() * LONGEST_LIFE_MS, done);
    server.kill("SIGKILL");
    await Promise.all([server.status, output.cancel(), drained]);
    if (done.aborted) return kills;
  }
}

export async function killSchedulers(events: number, seed: number): Promise<{ runs: number; kills: number }> {
  const project = makeProject();
  const random = new Random(seed);
  const names = Array.from({ length: Math.ceil(events / 2) }, (_, n) => `${String(n).padStart(5, "0")}.txt`);
  using history = new History(join(project, ".quiver"));
  using ticks = new TickLog(history.home);
  const clues = (): string => `See ${project}.`;
  const untilRun = (workflow: string, runs: number): Promise<boolean> =>
    until(`run ${runs} of ${workflow}`, () => history.count(workflow, "succeeded") >= runs, clues);
  const done = new AbortController();
  const servers = Promise.all([1, 2].map((n) => serveAndKill(project, new Random(seed + n), done.signal)));
  try {
    await until("the trigger to be seen", () => new EventLog(ticks.database).places("follow").size > 0, clues);
    for (const [index, name] of names.entries()) {
      Deno.writeTextFileSync(join(project, "drop", name), name);
      // A few at a time, so that files come throughout.
      await untilRun("take", index - 2);
      await sleep(random.next() * 300);
    }
    for (let runs = 1; runs <= names.length; runs++) await untilRun("follow", runs);
    // Time for a run too many to begin.
    await sleep(2000);
  } finally {
    done.abort();
    await servers;
  }
  for (const workflow of ["take", "follow"]) {
    const lines = Deno.readTextFileSync(join(project, `${workflow}.txt`)).trim().split("\n");
    assert.deepEqual(lines.map((path) => basename(path)).sort(), names, `${workflow} did not run once for each event.`);
    assert.equal(new EventLog(ticks.database).recent(workflow, -1).length, names.length);
  }
  const runs = history.runs().length;
  assert.equal(runs, 2 * names.length);
  Deno.removeSync(project, { recursive: true });
  return { runs, kills: (await servers).reduce((sum, kills) => sum + kills) };
}

if (import.meta.main) {
  const { runs, kills } = await killSchedulers(Number(Deno.args[0] ?? 200), Number(Deno.args[1] ?? 1));
  console.log(`${runs} events started one run each, while the two schedulers were killed ${kills} times.`);
}

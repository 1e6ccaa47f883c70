/**
 * Kills runs at random moments, and checks that none leaves a wrong result, a stuck run or an orphan. Linux only.
 * Usage: deno run -A scripts/faults/kill-runs.ts [kills] [seed]
 */
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { denoRunArguments } from "../../lib/base/installation.ts";
import { Random } from "../../lib/base/random.ts";
import { sleep } from "../../lib/base/sleep.ts";
import type { RunDocument } from "../../lib/history/document.ts";
import { processesMarked } from "../processes.ts";

const WORKFLOW = fileURLToPath(new URL("workflow.ts", import.meta.url));
const ORPHAN_PATIENCE_MS = 10_000;

export interface Tally {
  /** Killed before the run was recorded. */
  early: number;
  /** Killed in mid-run, then completed by `rerun`. */
  crashed: number;
  /** The run had ended by then. */
  late: number;
}

function spawnQuiver(home: string, args: string[]): Deno.ChildProcess {
  return new Deno.Command(Deno.execPath(), {
    args: [...denoRunArguments("lib/cli/main"), ...args, "--json"],
    env: { QUIVER_HOME: home },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
}

async function quiver<Document = RunDocument>(home: string, ...args: string[]): Promise<Document> {
  const { code, stdout, stderr } = await spawnQuiver(home, args).output();
  assert.equal(code, 0, new TextDecoder().decode(stderr));
  return JSON.parse(new TextDecoder().decode(stdout));
}

function expectedTotal(seed: number): number {
  let total = seed;
  for (let row = 0; row < 200_000; row++) total += (row * seed) % 1000;
  return total;
}

async function expectNoOrphan(home: string): Promise<void> {
  for (const deadline = Date.now() + ORPHAN_PATIENCE_MS; processesMarked(home).length > 0; await sleep(20)) {
    assert.ok(Date.now() < deadline, `Processes outlived their run: ${processesMarked(home)}`);
  }
}

async function killAfter(victim: Deno.ChildProcess, ms: number, fromFirstLine: boolean): Promise<void> {
  const printed = Promise.withResolvers<void>();
  const drained = [victim.stdout, victim.stderr].map((pipe) =>
    pipe.pipeTo(new WritableStream({ write: () => printed.resolve() }))
  );
  if (fromFirstLine) await Promise.race([printed.promise, victim.status]);
  await Promise.race([victim.status, sleep(ms)]);
  try {
    victim.kill("SIGKILL");
  } catch {
    // The run had ended by then.
  }
  await Promise.all([victim.status, ...drained]);
}

/** Goes on until `kills` runs have been killed in mid-run. All share one home, so that damage would add up. */
export async function killRuns(kills: number, seed: number): Promise<Tally> {
  const home = Deno.makeTempDirSync({ prefix: "quiver-faults-" });
  const random = new Random(seed);
  const tally: Tally = { early: 0, crashed: 0, late: 0 };
  let spanMs = 600;
  for (let round = 1; tally.crashed < kills; round++) {
    const args = ["run", WORKFLOW, "--seed", String(round)];
    // Most kills wait until the run has begun, or nearly all would land in the process's start-up.
    await killAfter(spawnQuiver(home, args), random.next() * spanMs, round % 10 !== 0);
    await expectNoOrphan(home);

    const [last] = await quiver<RunDocument[]>(home, "runs", "--limit", "1");
    const status = last?.params.seed === round ? last.status : undefined;
    assert.ok(
      status === undefined || status === "crashed" || status === "succeeded",
      `Round ${round} reads ${status}.`,
    );
    const outcome = status === undefined ? "early" : status === "crashed" ? "crashed" : "late";
    tally[outcome]++;
    // Keeps the moments spread over the whole run, however fast the machine is.
    spanMs *= { early: 1, crashed: 1.01, late: 0.9 }[outcome];

    const completed = await quiver(home, ...status === "crashed" ? ["rerun", last.id] : args);
    assert.deepEqual(completed.results, { total: expectedTotal(round) }, `Round ${round} gave a wrong result.`);
    await expectNoOrphan(home);
  }
  assert.deepEqual([...Deno.readDirSync(`${home}/tmp`)], [], "Temporary files were left behind.");
  Deno.removeSync(home, { recursive: true });
  return tally;
}

if (import.meta.main) {
  const { early, crashed, late } = await killRuns(Number(Deno.args[0] ?? 200), Number(Deno.args[1] ?? 1));
  console.log(`${crashed} runs killed in mid-run, ${early} before they were recorded, and ${late} had ended.`);
  console.log("No wrong result, stuck run or orphan.");
}

/**
 * Kills runs at random moments, and checks that none leaves a wrong result, a repeated effect, a stuck run or an
 * orphan. Linux only.
 * Usage: deno run -A scripts/faults/kill-runs.ts [kills] [seed]
 */
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { Random } from "../../lib/base/random.ts";
import { sleep } from "../../lib/base/time/sleep.ts";
import { History } from "../../lib/history/history.ts";
import { isFinished } from "../../lib/history/records.ts";
import { processesMarked, runToEnd, spawnQuiver } from "./processes.ts";

const WORKFLOW = fileURLToPath(new URL("workflow.ts", import.meta.url));
const EFFECTS = ["open", "charge", "close"];
const MOST_KILLS_OF_A_RUN = 8;
const ORPHAN_PATIENCE_MS = 10_000;

export interface Tally {
  /** Killed before the run was recorded. */
  early: number;
  /** Killed in mid-run, then continued by `rerun`. */
  crashed: number;
  /** The run had ended by then. */
  late: number;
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

/** The id and status of the newest run, and the stages that it has on record as finished. */
function lastRun(home: string): { id: string; status: string; results: unknown; finished: string[] } | undefined {
  using history = new History(home);
  const run = history.find("last");
  return run && { ...run, finished: history.stages(run).flatMap(({ name, status }) => isFinished(status) ? name : []) };
}

/** An effect may happen again only if its run was killed before it had ended: never once the next has begun. */
function expectNoRepeat(ledger: string, finished: ReadonlyMap<string, number>): void {
  const lines = linesOf(ledger);
  const order = lines.map((name) => EFFECTS.indexOf(name));
  assert.deepEqual(order, order.toSorted(), `An effect happened again after a later one: ${lines}`);
  assert.deepEqual([...new Set(lines)], EFFECTS);
  for (const [name, length] of finished) assert.ok(!lines.includes(name, length), `${name} was repeated: ${lines}`);
}

function linesOf(path: string): string[] {
  return Deno.readTextFileSync(path).split("\n").filter(Boolean);
}

/** Goes on until `kills` runs have been killed in mid-run. All share one home, so that damage would add up. */
export async function killRuns(kills: number, seed: number, onRound?: (tally: Tally) => void): Promise<Tally> {
  const home = Deno.makeTempDirSync({ prefix: "quiver-faults-" });
  const ledger = `${home}/ledger`;
  const random = new Random(seed);
  const tally: Tally = { early: 0, crashed: 0, late: 0 };
  let spanMs = 600;
  for (let round = 1; tally.crashed < kills; round++) {
    Deno.writeTextFileSync(ledger, "");
    // For each finished stage, how long the ledger was by then.
    const finished = new Map<string, number>();
    let args = ["run", WORKFLOW, "--seed", String(round), "--ledger", ledger];
    // Reruns are killed too, until one gets to the end.
    for (let tries = 1, last = lastRun(home);; tries++) {
      const before = last?.id;
      if (tries > MOST_KILLS_OF_A_RUN || tally.crashed >= kills) await runToEnd(home, args);
      // Most kills wait until the run has begun, or nearly all would land in the process's start-up.
      else await killAfter(spawnQuiver(home, [...args, "--json"]), random.next() * spanMs, random.below(10) !== 0);
      await expectNoOrphan(home);
      last = lastRun(home);
      if (!last || last.id === before) {
        tally.early++;
        continue;
      }
      // The span keeps the moments spread over the whole run, however fast the machine is.
      if (last.status === "succeeded") {
        if (tries === 1) [tally.late, spanMs] = [tally.late + 1, spanMs * 0.8];
        assert.deepEqual(last.results, { total: expectedTotal(round) }, `Round ${round} gave a wrong result.`);
        break;
      }
      assert.equal(last.status, "crashed", `Round ${round} reads ${last.status}.`);
      [tally.crashed, spanMs] = [tally.crashed + 1, spanMs * (tries === 1 ? 1.02 : 1)];
      for (const name of last.finished) finished.getOrInsert(name, linesOf(ledger).length);
      args = ["rerun", last.id];
    }
    expectNoRepeat(ledger, finished);
    onRound?.(tally);
  }
  assert.deepEqual([...Deno.readDirSync(`${home}/tmp`)], [], "Temporary files were left behind.");
  Deno.removeSync(home, { recursive: true });
  return tally;
}

if (import.meta.main) {
  const { early, crashed, late } = await killRuns(
    Number(Deno.args[0] ?? 200),
    Number(Deno.args[1] ?? 1),
    ({ crashed }) => console.error(`${crashed} kills`),
  );
  console.log(`${crashed} runs killed in mid-run, ${early} before they were recorded, and ${late} had ended.`);
  console.log("No wrong result, repeated effect, stuck run or orphan.");
}

import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { explain } from "../../base/errors.ts";
import { sha256 } from "../../base/hash.ts";
import { sleep } from "../../base/sleep.ts";
import type { Entry } from "../../cache/cache.ts";
import { hasChanged } from "../../cache/source-snapshot.ts";
import type { StoredOutputs } from "../../cache/stored.ts";
import { attemptUnit, type Computed } from "./attempt.ts";
import { type Decision, placedKey, sourcesOf, type Unit } from "../plan/planner.ts";
import { withRetries } from "./retry.ts";
import type { RunState } from "./run-state.ts";

const CLAIM_POLL_MS = { first: 20, longest: 500 };

/** Takes a unit from the cache or computes it. Resolves with its outputs, or with nothing if it did not finish. */
export async function runUnit(run: RunState, unit: Unit): Promise<StoredOutputs | undefined> {
  const { journal, planner } = run;
  try {
    const first = await planner.decide(unit);
    const decision = first.action === "reuse" ? first : await computeOnce(run, unit, first.reason);
    const { entry, reason } = decision;
    const status = decision.action === "reuse" ? "cached" : "ran";
    if (status === "cached") journal.report(unit.name, entry.report);
    planner.finished(unit);
    journal.end(unit.name, { status, reason, key: unit.key, entry: entry.key, outputs: entry.outputs });
    // Only the history knows that an effect has happened, so a crash must not lose it.
    if (!unit.stage.cache) journal.flush();
    return entry.outputs;
  } catch (error) {
    endUnfinished(run, unit.name, error);
    return undefined;
  }
}

export function endUnfinished({ journal, stop }: RunState, name: string, error: unknown): void {
  journal.end(name, stop.requested ? { status: "cancelled" } : { status: "failed", error: explain(error) });
}

/** Computes the unit, unless another run or stage that is at it already finishes first. */
async function computeOnce(run: RunState, unit: Unit, reason: string): Promise<Decision & { entry: Entry }> {
  run.journal.update(unit.name, { reason });
  if (!unit.stage.cache) return { action: "run", reason, entry: await compute(run, unit) };
  await claim(run, unit);
  try {
    const again = await run.planner.decide(unit);
    return again.action === "reuse" ? again : { action: "run", reason, entry: await compute(run, unit) };
  } finally {
    run.cache.release(unit.key, run.id);
  }
}

async function claim({ cache, id, journal, stop }: RunState, { key, name }: Unit): Promise<void> {
  for (let wait = CLAIM_POLL_MS.first;; wait = Math.min(wait * 1.5, CLAIM_POLL_MS.longest)) {
    const holder = cache.claim(key, id);
    if (holder === undefined) return;
    const waiting = holder === id ? "an identical stage" : `run ${holder}, which is computing the same result`;
    if (journal.of(name).waiting !== waiting) journal.update(name, { waiting });
    await stop.guard(({ signal }) => sleep(wait, signal).then(() => signal.throwIfAborted()));
  }
}

async function compute(run: RunState, unit: Unit): Promise<Entry> {
  const log = (attempt: number, text: string): void => run.journal.log(unit.name, attempt, text);
  const computed = await withRetries(run, unit.stage, unit.name, (attempt) => attemptUnit(run, unit, attempt), log);
  const edited = unit.stage.cache ? await findEdit(run, unit) : undefined;
  if (edited) {
    log(
      run.journal.of(unit.name).attempts?.length ?? 1,
      `${edited} changed during the run, so this result is not cached.`,
    );
  }
  // Under a key of this run alone, an output is kept for the history but never taken for another run's.
  const key = unit.stage.cache && !edited ? sharedKey(run, unit, computed) : sha256(`${run.id} ${unit.name}`);
  const entry = { key, ...computed };
  run.cache.save(entry);
  return entry;
}

/** A file of code or data that may have reached the task in another state than the key describes. */
async function findEdit({ prepared, cache }: RunState, unit: Unit): Promise<string | undefined> {
  for (const source of sourcesOf(unit)) {
    if (await hasChanged(source, cache.hashes, prepared.request.home)) return source.path;
  }
  return prepared.codeWatch.findEdited(prepared.code.get(unit.stage.task)!.files);
}

function sharedKey({ cache, prepared: { ref } }: RunState, unit: Unit, { outputs }: Computed): string {
  const places = [dirname(ref.path), ...sourcesOf(unit).map(({ root }) => root)]
    .flatMap((folder) => [JSON.stringify(folder).slice(1, -1), pathToFileURL(folder).href]);
  const namesPlace = Object.values(outputs).some((stored) => {
    const json = stored.kind === "value" ? cache.objects.readJson(stored) : "";
    return places.some((place) => json.includes(place));
  });
  return namesPlace ? placedKey(unit, ref.path) : unit.key;
}

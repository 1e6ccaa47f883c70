import { explain } from "../../../base/errors.ts";
import { sleep } from "../../../base/time/sleep.ts";
import type { Entry } from "../../../cache/cache.ts";
import type { StoredOutputs } from "../../../cache/stored.ts";
import { attemptUnit } from "./attempt.ts";
import { itemKeyOf } from "../../plan/finished-effects.ts";
import type { Decision } from "../../plan/planner.ts";
import type { Unit } from "../../plan/unit.ts";
import { readCheckerFor } from "./read-checker.ts";
import { withRetries } from "./retry.ts";
import type { RunState } from "../run-state.ts";
import { storeResult, unwatchedNotes } from "./store-result.ts";

const CLAIM_POLL_MS = { first: 20, longest: 500 };

/** Takes a unit from the cache or computes it. Resolves with its outputs, or with nothing if it did not finish. */
export async function runUnit(run: RunState, unit: Unit): Promise<StoredOutputs | undefined> {
  const { journal, planner } = run;
  journal.identify(unit.name, unit.key, unit.manifest);
  try {
    // The shared cache is asked under the claim, so that two runs do not both download a result.
    const first = await planner.decideLocally(unit, readCheckerFor(run, unit.stage));
    const decision = first.action === "reuse" ? first : await computeOnce(run, unit, first.reason);
    const { entry, reason } = decision;
    const status = decision.action === "reuse" ? "cached" : "ran";
    if (status === "cached") journal.report(unit.name, entry.report);
    const marks = run.prepared.secrets.maskDeep(unwatchedNotes(unit.stage, entry));
    if (marks.length > 0) journal.report(unit.name, { notes: [...marks, ...entry.report.notes] });
    if (status === "cached") planner.finished(unit);
    const withheld = run.shared?.offer(unit, entry, status === "ran");
    if (withheld && status === "ran") journal.log(unit.name, journal.of(unit.name).attempts?.length ?? 1, withheld);
    const itemKey = unit.stage.cache ? undefined : itemKeyOf(unit);
    journal.end(unit.name, { status, reason, key: unit.key, itemKey, entry: entry.key, outputs: entry.outputs });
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
  run.journal.update(unit.name, { reason, itemKey: unit.stage.cache ? undefined : itemKeyOf(unit) });
  if (!unit.stage.cache) return { action: "run", reason, entry: await compute(run, unit) };
  await claim(run, unit);
  try {
    const again = await run.planner.decide(unit, readCheckerFor(run, unit.stage));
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
  return await storeResult(run, unit, computed);
}

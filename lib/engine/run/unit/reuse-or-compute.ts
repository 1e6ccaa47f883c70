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
    const decision = await reuseOrCompute(run, unit);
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

/** Computes the unit, unless it is cached or another run or stage that is at it already finishes first. */
async function reuseOrCompute(run: RunState, unit: Unit): Promise<Decision & { entry: Entry }> {
  const { cache, journal, planner } = run;
  const checker = readCheckerFor(run, unit.stage);
  // In a rush of new results the next is likely to be new too, and a look before the claim would be wasted.
  const isClaimed = unit.stage.cache && cache.backlog.isRushing && cache.claim(unit.key, run.id) === undefined;
  const first = isClaimed ? undefined : await planner.decideLocally(unit, checker);
  if (first?.action === "reuse") return first;
  if (first) {
    journal.update(unit.name, { reason: first.reason, itemKey: unit.stage.cache ? undefined : itemKeyOf(unit) });
    if (!unit.stage.cache) {
      // If a crash undid its inputs, they might come out otherwise when it is tried again.
      cache.backlog.commitResults();
      return { ...first, entry: await compute(run, unit) };
    }
    await claim(run, unit);
  }
  try {
    // The shared cache is asked under the claim, so that two runs do not both download a result.
    const decision = await planner.decide(unit, checker);
    if (decision.action === "reuse") return decision;
    if (!first) journal.update(unit.name, { reason: decision.reason });
    return { ...first ?? decision, entry: await compute(run, unit) };
  } finally {
    cache.release(unit.key, run.id);
  }
}

async function claim({ cache, id, journal, stop }: RunState, { key, name }: Unit): Promise<void> {
  for (let wait = CLAIM_POLL_MS.first;; wait = Math.min(wait * 1.5, CLAIM_POLL_MS.longest)) {
    const holder = await cache.claimWithOthers(key, id);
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

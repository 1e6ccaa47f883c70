/** What a mapped stage and a mapped group have in common. */
import { QuiverError } from "../../base/errors.ts";
import { countOf } from "../../base/units.ts";
import type { StoredOutputs } from "../../cache/stored.ts";
import type { Step } from "../../dag/step.ts";
import type { StageRecord } from "../../history/records.ts";
import { itemsReason } from "../plan/planner.ts";
import type { RunState } from "./run-state.ts";

const MOST_NAMED = 20;

export type ItemEnd = Pick<StageRecord, "name" | "status" | "reason" | "error">;

export function withItemProgress<Item, Result>(
  { journal }: RunState,
  { name }: Step,
  items: readonly Item[],
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  let done = 0;
  return Promise.all(items.map(async (item) => {
    const result = await work(item);
    journal.update(name, { progress: { done: ++done, total: items.length, label: "items" } });
    return result;
  }));
}

/** Throws if an item was cancelled, or more failed than the step tolerates. */
export function judgeItems({ tolerate }: Step, items: readonly ItemEnd[]): void {
  const failed = items.filter(({ status }) => status === "failed");
  if (failed.length <= tolerate && !items.some(({ status }) => status === "cancelled")) return;
  const beyond = tolerate > 0 ? `, and it tolerates ${tolerate}` : "";
  throw new QuiverError(
    `${failed.length} of ${countOf(items.length, "item")} failed${beyond}. ${failed[0]?.name}: ${failed[0]?.error}`,
  );
}

export function endMapped(run: RunState, { name }: Step, items: readonly ItemEnd[], gathered: StoredOutputs): void {
  const { journal, cache } = run;
  if (Object.keys(gathered).length > 0) cache.keep(gathered);
  const failed = items.filter(({ status }) => status === "failed");
  if (failed.length > 0) {
    const named = failed.slice(0, MOST_NAMED).map(({ name, error }) => `\n${name}: ${error?.split("\n")[0]}`);
    const more = failed.length > MOST_NAMED ? `\nand ${failed.length - MOST_NAMED} more` : "";
    const count = `${failed.length} of ${countOf(items.length, "item")}`;
    const text = `${count} failed, and ${failed.length === 1 ? "was" : "were"} left out.${named.join("")}${more}`;
    journal.report(name, { warnings: [{ text }] });
    for (const record of journal.stages.values()) {
      if (record.status === "failed" && record.name.startsWith(`${name}[`)) {
        journal.update(record.name, { tolerated: true });
      }
    }
  }
  const tried = items.filter(({ status }) => status !== "cached");
  const reason = tried.length > 0 ? itemsReason(tried.length, items.length, tried[0].reason ?? "it failed") : undefined;
  journal.end(name, { status: tried.length > 0 ? "ran" : "cached", reason, outputs: gathered });
}

/** What a mapped stage and a mapped group have in common. */
import { QuiverError } from "../../../base/errors.ts";
import { preview } from "../../../base/json.ts";
import { countOf } from "../../../base/text/units.ts";
import type { StoredOutputs } from "../../../cache/stored.ts";
import type { Step } from "../../../dag/wiring/step.ts";
import type { StageRecord } from "../../../history/records.ts";
import { labelOf } from "../../plan/item-labels.ts";
import { itemsReason } from "../../plan/planner.ts";
import { Secrets } from "../../secrets.ts";
import type { RunState } from "../run-state.ts";

const MOST_NAMED = 20;

export type ItemEnd = Pick<StageRecord, "name" | "status" | "reason" | "error"> & {
  /** The item itself, where the name holds only its position. */
  readonly shown?: string;
};

/** What to show of an item whose name, such as `fetch[3]`, does not tell which it is. */
export function shownItem({ prepared }: RunState, name: string, index: number, item: unknown): string | undefined {
  if (item === undefined || !name.endsWith(`[${index}]`) || labelOf(item) === String(index)) return undefined;
  // The run knows the signed URLs of its params, but not those in a list that a stage made.
  return preview(new Secrets([], item).maskDeep(prepared.secrets.maskDeep(item)), 120);
}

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
  const first = failed[0] ? ` ${titleOf(failed[0])}: ${failed[0].error}` : "";
  throw new QuiverError(`${failed.length} of ${countOf(items.length, "item")} failed${beyond}.${first}`);
}

export function endMapped(run: RunState, { name }: Step, items: readonly ItemEnd[], gathered: StoredOutputs): void {
  const { journal, cache } = run;
  if (Object.keys(gathered).length > 0) cache.keep(gathered);
  const failed = items.filter(({ status }) => status === "failed");
  if (failed.length > 0) {
    const named = failed.slice(0, MOST_NAMED).map((item) => `\n${titleOf(item)}: ${item.error?.split("\n")[0]}`);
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

function titleOf({ name, shown }: ItemEnd): string {
  return shown === undefined ? name : `${name} (${shown})`;
}

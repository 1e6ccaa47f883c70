import { UsageError } from "../../../base/errors.ts";
import type { History } from "../../../history/history.ts";
import { isFinished, type StageRecord } from "../../../history/records.ts";
import type { Earlier } from "../../plan/finished-effects.ts";
import { FORCED, NEVER_CACHED } from "../../plan/planner.ts";

/** What a run and all its reruns have done between them, so that it does not matter which of them is continued. */
export function earlierRun(history: History, id: string | undefined): Earlier | undefined {
  if (id === undefined) return undefined;
  const stages = new Map<string, StageRecord>();
  for (const run of familyOf(history, id).map((member) => history.run(member))) {
    if (run.status === "running") {
      throw new UsageError(`Run ${run.id} is continuing that run already. Wait for it, or cancel it first.`);
    }
    const records = history.stages(run);
    forgetBelow(stages, records.filter((record) => startsAfresh(record, stages.get(record.name))));
    for (const record of records) {
      const isNews = isFinished(record.status) || wasBegun(record) || !isFinished(stages.get(record.name)?.status);
      if (isNews) stages.set(record.name, record);
    }
  }
  return { id, stages };
}

function familyOf(history: History, id: string): string[] {
  return history.database.all<{ id: string }>(
    `WITH RECURSIVE above(id) AS (SELECT ? UNION SELECT rerunOf FROM runs JOIN above USING (id) WHERE rerunOf NOT NULL),
       reruns AS MATERIALIZED (SELECT id, rerunOf FROM runs WHERE rerunOf NOT NULL),
       family(id) AS (SELECT id FROM above UNION SELECT reruns.id FROM reruns JOIN family ON rerunOf = family.id)
     SELECT id FROM runs JOIN family USING (id) ORDER BY seq`,
    id,
  ).map((row) => row.id);
}

function wasBegun({ attempts, reason }: StageRecord): boolean {
  return attempts !== undefined || reason === FORCED;
}

/** Whether what came after this stage before is out of date. It is not if the stage only made up for a lost result. */
function startsAfresh(record: StageRecord, before: StageRecord | undefined): boolean {
  if (!before || !wasBegun(record)) return false;
  return !isFinished(before.status) || record.reason === FORCED || record.reason === NEVER_CACHED;
}

function forgetBelow(stages: Map<string, StageRecord>, begun: readonly StageRecord[]): void {
  const lineage = (name: string | undefined): string[] => name ? [name, ...lineage(stages.get(name)?.parent)] : [];
  const renewed = new Set(begun.flatMap(({ name }) => lineage(name)));
  const forgotten = new Set<string | undefined>();
  // Records come in the workflow's order.
  for (const { name, needs, parent } of [...stages.values()]) {
    const isOutdatedBy = (need: string): boolean =>
      forgotten.has(need) || (renewed.has(need) && !triesTolerated(stages, need, begun));
    if (needs.some(isOutdatedBy) || forgotten.has(parent)) forgotten.add(name);
  }
  for (const name of forgotten) stages.delete(name!);
}

/** A mapped stage that tolerated these failures had finished, and so had the effects below it. */
function triesTolerated(
  stages: ReadonlyMap<string, StageRecord>,
  mapped: string,
  begun: readonly StageRecord[],
): boolean {
  const items = begun.filter(({ name }) => name.startsWith(`${mapped}[`));
  return items.length > 0 && items.every(({ name, reason }) => reason !== FORCED && stages.get(name)?.tolerated);
}

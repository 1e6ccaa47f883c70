import type { GroupCopy } from "../../../dag/wiring/mapped-group.ts";
import { outputsIn } from "../../../dag/output.ts";
import { isStage, type MappedGroup, type Step } from "../../../dag/wiring/step.ts";
import type { Unfinished } from "../../plan/ending.ts";
import { copiesOf } from "../../plan/expand-group.ts";
import type { FinishedOutputs } from "../../plan/finished-outputs.ts";
import { obstacleAmong } from "../../plan/gate.ts";
import { pendingRecord } from "../history-records.ts";
import { endMapped, type ItemEnd, judgeItems, shownItem, withItemProgress } from "./mapped-items.ts";
import type { RunState } from "../run-state.ts";

/**
 * Runs a mapped group's copies side by side, each at its own pace. If it cannot finish, it returns the cause where that
 * lies outside the group, and otherwise throws.
 */
export async function runGroup(
  run: RunState,
  group: MappedGroup,
  runSteps: (run: RunState, steps: readonly Step[]) => Promise<void>,
): Promise<Unfinished | undefined> {
  const { journal, finishedOutputs, planner } = run;
  const copies = copiesOf(group, finishedOutputs, run.prepared.secrets);
  for (const step of copies.flatMap(({ steps }) => steps)) journal.addWithin(group.name, pendingRecord(step, 0));
  await withItemProgress(run, group, copies, ({ steps }) => runSteps(run, steps));
  const items = copies.map((copy, index) => endOfCopy(run, copy, index));
  judgeItems(group, items);
  const unfailed = copies.filter((_, index) => items[index].status !== "failed");
  const obstacle = obstacleTo(unfailed, finishedOutputs);
  if (obstacle) return obstacle;
  const gathered = await finishedOutputs.gatherGroup(group, unfailed);
  // These let `plan` speak for the copies before their list is known.
  for (const stage of group.steps.filter(isStage)) planner.finished(planner.unit(stage, {}));
  endMapped(run, group, items, gathered);
}

/** A copy has failed if any of its steps has. */
function endOfCopy(run: RunState, { name, steps, item }: GroupCopy, index: number): ItemEnd {
  const records = steps.map((step) => run.journal.of(step.name));
  const [first] = ["failed", "cancelled", "ran"].flatMap((status) =>
    records.find((one) => one.status === status) ?? []
  );
  if (first?.status === "failed" && outputsIn(item).length === 0) {
    return { ...first, shown: shownItem(run, name, index, item) };
  }
  return first ?? { name, status: "cached" };
}

/** A copy that has not failed itself may have been held up by a failure outside the group. */
function obstacleTo(copies: readonly GroupCopy[], finished: FinishedOutputs): Unfinished | undefined {
  const names = copies.flatMap(({ steps, outputs }) => [
    ...steps.map(({ name }) => name),
    ...outputsIn(Object.values(outputs).map(({ wired }) => wired)).flatMap((one) => one.isOutcome ? [] : one.stage),
  ]);
  return obstacleAmong(names, finished);
}

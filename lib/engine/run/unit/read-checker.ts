import { type FindStates, ReadChecker } from "../../../cache/reads/check.ts";
import { anchorsOf } from "../../../cache/reads/portable.ts";
import type { Stage } from "../../../dag/wiring/step.ts";
import type { JobEvent } from "../../executor.ts";
import type { RunState } from "../run-state.ts";
import type { Stop } from "../stop.ts";

/** By what stops their questions, since a clean-up's must outlast a cancellation. */
const checkers = new WeakMap<Stop, Map<string, ReadChecker>>();

/** A stage asks for a label because those workers have what this machine lacks, so one of them checks its reads. */
export function readCheckerFor(run: RunState, { name, declaredAs, worker }: Stage): ReadChecker {
  const { executor, journal, stop, cache, prepared: { ref, request } } = run;
  if (worker === undefined || !executor.findStates) return run.planner.reads;
  const report = (event: JobEvent): void => {
    if (event.type === "waiting") journal.update(name, { waiting: event.what || undefined });
  };
  const findStates: FindStates = (reads) =>
    stop.guard(({ signal }) => executor.findStates!(declaredAs, reads, report, signal))
      .finally(() => report({ type: "waiting", what: "" }));
  return checkers.getOrInsertComputed(stop, () => new Map()).getOrInsertComputed(
    declaredAs,
    () => new ReadChecker(anchorsOf(ref.path, request.cwd, request.home), cache.hashes, findStates),
  );
}

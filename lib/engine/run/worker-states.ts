import type { FindStates } from "../../cache/reads/check.ts";
import type { Stage } from "../../dag/wiring/step.ts";
import type { Executor, JobEvent } from "../executor.ts";
import type { Journal } from "./journal.ts";
import type { Stop } from "./stop.ts";

/** A stage asks for a label because those workers have what this machine lacks, so one of them checks its reads. */
export function workerStates(
  executor: Executor,
  journal: Journal,
  stop: Stop,
): (stage: Stage) => FindStates | undefined {
  return ({ name, declaredAs, worker }) => {
    if (worker === undefined || !executor.findStates) return undefined;
    const report = (event: JobEvent): void => {
      if (event.type === "waiting") journal.update(name, { waiting: event.what || undefined });
    };
    return (reads) =>
      stop.guard(({ signal }) => executor.findStates!(declaredAs, reads, report, signal))
        .finally(() => report({ type: "waiting", what: "" }));
  };
}

/** Loads, while the runner is still planning, what a first job would otherwise wait for. */
import { importLate } from "../../../base/import-late.ts";
import { modulePath } from "../../../base/installation.ts";
import { withoutOptional } from "../../../dag/ports.ts";
import { outputPorts } from "../../../dag/task.ts";
import type { Graph } from "../../../dag/wiring/graph.ts";

export async function preloadForFirstStages({ stages }: Graph): Promise<void> {
  const writers = [...stages.values()].filter(({ needs, task }) =>
    needs.length === 0 && Object.values(outputPorts(task)).some(({ kind }) => kind === "table")
  );
  if (writers.length === 0) return;
  const inputs = writers.flatMap(({ task }) => Object.values(task.inputs));
  if (inputs.some((port) => withoutOptional(port).kind === "source")) await importLate(modulePath("lib/read/deferred"));
  await importLate(modulePath("lib/engine/pool/worker/tables"));
  const { arrow, arrowMetadata, flatMessages, flatSchema } = await importLate<
    typeof import("../../../table/arrow/library.ts")
  >(
    modulePath("lib/table/arrow/library"),
  );
  for (const load of [arrow, arrowMetadata, flatMessages, flatSchema]) load();
}

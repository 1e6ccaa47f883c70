import type { TaskContext } from "quiver";
import type { Returned } from "../../../lib/dag/ports.ts";
import type { Inputs, Outputs, Task } from "../../../lib/dag/task.ts";
import { openTable, type TableData } from "../../../lib/table/table.ts";
import { writeTable } from "../../../lib/table/write.ts";
import type { Sandbox } from "../../support/sandbox.ts";

export async function storedTable(box: Sandbox, data: TableData) {
  const path = box.path(`${crypto.randomUUID()}.arrow`);
  await writeTable(data, path, {});
  return openTable(path);
}

/** A context for calling a task's `run` directly. It keeps the notes. */
export function contextIn(box: Sandbox): TaskContext & { notes: string[]; warnings: string[] } {
  const notes: string[] = [];
  const warnings: string[] = [];
  const ignore = () => {};
  return {
    ...{ warn: (text) => void warnings.push(text), warnings },
    ...{ log: ignore, progress: ignore, metric: ignore, chart: ignore, note: (text) => void notes.push(text), notes },
    ...{ signal: new AbortController().signal, threads: 1, attempt: 1, scratch: box.folder, runId: "", home: box.home },
  };
}

export async function runTask<I extends Inputs, O extends Outputs>(
  task: Task<I, O>,
  inputs: Parameters<Task<I, O>["run"]>[0],
  context: TaskContext,
) {
  return await task.run(inputs, context) as Returned<O>;
}

export function column<Cell>(rows: number, cellAt: (row: number) => Cell) {
  return Array.from({ length: rows }, (_, row) => cellAt(row));
}

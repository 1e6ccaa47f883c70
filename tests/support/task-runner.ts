import type { Chart, TaskContext } from "quiver";
import { chartSchema } from "../../lib/dag/chart.ts";
import { outputPorts, SOLE_OUTPUT, type Task } from "../../lib/dag/task.ts";
import type { Columns } from "../../lib/table/columns.ts";
import { openTable, type TableData } from "../../lib/table/table.ts";
import { writeTable } from "../../lib/table/write.ts";
import { Sandbox } from "./sandbox.ts";

/** Runs tasks in this process, storing and checking their outputs as the engine does. */
export class TaskRunner extends Sandbox {
  readonly notes: string[] = [];
  readonly warnings: { text: string; kind?: string }[] = [];
  readonly charts: Chart[] = [];

  async table<C extends Columns>(data: TableData, columns: C) {
    const path = this.path(`${crypto.randomUUID()}.arrow`);
    await writeTable(data, path, columns);
    return openTable<C>(path);
  }

  async run(task: Task, inputs: object) {
    const ignore = () => {};
    const context: TaskContext = {
      ...{ log: ignore, progress: ignore, metric: ignore, note: (text) => this.notes.push(text) },
      warn: (text, options) => this.warnings.push({ text, ...options }),
      chart: (chart) => this.charts.push(chartSchema.parse(typeof chart === "function" ? chart() : chart)),
      ...{ signal: new AbortController().signal, threads: 1, attempt: 1, runId: "test" },
      ...{ scratch: this.folder, home: this.home },
    };
    const returned = await task.run(inputs as never, context) as Record<string, TableData> & TableData;
    const outputs = Object.fromEntries(
      await Promise.all(
        Object.entries(outputPorts(task)).map(async ([name, port]) => {
          const data = name === SOLE_OUTPUT ? returned : returned[name];
          if (port.kind === "table") return [name, await this.table(data, port.columns)];
          return [name, port.kind === "value" ? port.schema.parse(data) : data];
        }),
      ),
    );
    return outputs[SOLE_OUTPUT] ?? outputs;
  }
}

import { dirname } from "node:path";
import { QuiverError } from "../../../base/errors.ts";
import { importLate } from "../../../base/import-late.ts";
import { modulePath } from "../../../base/installation.ts";
import { preview } from "../../../base/json.ts";
import { describeIssues } from "../../../dag/wiring/check-inputs.ts";
import { type InputPort, withoutOptional } from "../../../dag/ports.ts";
import type { Task } from "../../../dag/task.ts";
import type { Job, JobInput } from "../../executor.ts";
import { receiveFile } from "./files.ts";
import { keptValue } from "./recent-values.ts";

/** A job's inputs as the task's `run` takes them. Its copies of files go in the job's folder. */
export async function receiveInputs(
  task: Task,
  { inputs, folder }: Pick<Job, "inputs" | "folder">,
): Promise<Record<string, unknown>> {
  const received: Record<string, unknown> = {};
  for (const [name, port] of Object.entries(task.inputs)) {
    const absent = !inputs[name] && port.kind === "optional";
    received[name] = absent ? undefined : checked(name, port, inputs[name] && await open(inputs[name], folder));
  }
  return received;
}

function checked(name: string, declared: InputPort, data: unknown): unknown {
  const port = withoutOptional(declared);
  if (port.kind !== "value") return data;
  const parsed = port.schema.safeParse(data);
  if (parsed.success) return parsed.data;
  // JSON has no undefined, so a stage that returned nothing stored null.
  if (data === null && declared.kind === "optional") return undefined;
  const absent = data === null ? port.schema.safeParse(undefined) : parsed;
  if (absent.success) return absent.data;
  throw new QuiverError(`Input "${name}" cannot be ${preview(data)}: ${describeIssues(parsed.error)}.`);
}

async function open(input: JobInput, folder: string): Promise<unknown> {
  switch (input.kind) {
    case "json":
      return JSON.parse(input.json);
    case "value":
      return JSON.parse(keptValue(input.hash) ?? Deno.readTextFileSync(input.path));
    case "table": {
      const { openStoredTable } = await importLate<typeof import("./tables.ts")>(
        modulePath("lib/engine/pool/worker/tables"),
      );
      return openStoredTable(input.path, dirname(folder));
    }
    case "bytes":
      return Deno.readFileSync(input.path);
    case "file":
    case "folder":
      return await receiveFile(input, folder);
    case "source":
      return input.path;
    case "list":
      return await Promise.all(input.items.map((item) => open(item, folder)));
  }
}

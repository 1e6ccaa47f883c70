import { QuiverError } from "../../base/errors.ts";
import { preview } from "../../base/json.ts";
import { describeIssues } from "../../dag/check-inputs.ts";
import { type InputPort, withoutOptional } from "../../dag/ports.ts";
import type { Task } from "../../dag/task.ts";
import { openTable } from "../../table/table.ts";
import type { Job, JobInput } from "../executor.ts";

/** A job's inputs as the task's `run` takes them. */
export function receiveInputs(task: Task, inputs: Job["inputs"]): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(task.inputs).map(([name, port]) => [name, receive(name, port, inputs[name])]),
  );
}

function receive(name: string, declared: InputPort, input: JobInput | undefined): unknown {
  if (!input && declared.kind === "optional") return undefined;
  const port = withoutOptional(declared);
  const data = input && open(input);
  if (port.kind !== "value") return data;
  const parsed = port.schema.safeParse(data);
  if (parsed.success) return parsed.data;
  // JSON has no undefined, so a stage that returned nothing stored null.
  if (data === null && declared.kind === "optional") return undefined;
  const absent = data === null ? port.schema.safeParse(undefined) : parsed;
  if (absent.success) return absent.data;
  throw new QuiverError(`Input "${name}" cannot be ${preview(data)}: ${describeIssues(parsed.error)}.`);
}

function open(input: JobInput): unknown {
  switch (input.kind) {
    case "json":
      return JSON.parse(input.json);
    case "value":
      return JSON.parse(Deno.readTextFileSync(input.path));
    case "table":
      return openTable(input.path);
    case "bytes":
      return Deno.readFileSync(input.path);
    case "source":
      return input.path;
    case "list":
      return input.items.map(open);
  }
}

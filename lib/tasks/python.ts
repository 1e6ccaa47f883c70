import { fileURLToPath } from "node:url";
import { importLate } from "../base/import-late.ts";
import { modulePath } from "../base/installation.ts";
import { invalidWorkflow } from "../dag/call-site.ts";
import { type Inputs, outputPorts, type Outputs, type Task, task, type TaskDefinition } from "../dag/task.ts";

export interface PythonDefinition<I extends Inputs, O extends Outputs> extends Omit<TaskDefinition<I, O>, "run"> {
  /** `new URL("./train.py", import.meta.url)` */
  readonly script: URL;
  /** The function to call, with the inputs by name. The default is `run`. */
  readonly function?: string;
}

/** A task that calls a function of a Python script. */
export function python<const I extends Inputs, const O extends Outputs>(
  { script, function: name = "run", ...definition }: PythonDefinition<I, O>,
): Task<I, O> {
  if (!String(script).startsWith("file:")) {
    throw invalidWorkflow('Give `script` as the URL of a file: new URL("./train.py", import.meta.url).');
  }
  const call = {
    script: fileURLToPath(script),
    function: name,
    inputs: definition.inputs,
    outputs: outputPorts(definition),
  };
  return task<I, O>({
    ...definition,
    run: async (inputs, context) => {
      const { callPython } = await importLate<typeof import("../python/call.ts")>(modulePath("lib/python/call"));
      return await callPython(call, inputs, context) as never;
    },
  });
}

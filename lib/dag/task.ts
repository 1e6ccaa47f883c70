import type { Duration } from "../base/text/units.ts";
import { invalidWorkflow } from "./call-site.ts";
import type { TaskContext } from "./context.ts";
import { type InputPort, isPort, type OutputPort, type Received, type Returned } from "./ports.ts";

export type Inputs = { readonly [name: string]: InputPort };
export type Outputs = OutputPort | { readonly [name: string]: OutputPort };

export interface TaskDefinition<I extends Inputs, O extends Outputs> {
  readonly inputs: I;
  /** One output, or an object of named ones. */
  readonly output: O;
  /** `false` for a task that exists for its effect: it runs every time. */
  readonly cache?: boolean;
  /** A cached result is not reused once it is this old: for a task that asks the network or another program. */
  readonly expires?: Duration;
  /** Environment variables whose values join the cache key, and go with the stage to a worker on another machine. */
  readonly env?: readonly string[];
  /** Like `env`, and their values are masked in all that Quiver stores or prints. */
  readonly secrets?: readonly string[];
  /** `"all"` takes every free core of the run's budget; `context.threads` says how many. */
  readonly threads?: "all";
  run(
    inputs: { [Name in keyof I]: Received<I[Name]> },
    context: TaskContext,
  ): NoInfer<Returned<O> | Promise<Returned<O>>>;
}

export interface Task<I extends Inputs = Inputs, O extends Outputs = Outputs> extends TaskDefinition<I, O> {
  /** Its stack tells where the task was declared. */
  readonly origin: Error;
}

/** The name under which a task's only output is kept. */
export const SOLE_OUTPUT = "";

/** Declares a reusable typed function, for use as a stage in workflows. */
export function task<const I extends Inputs, const O extends Outputs>(definition: TaskDefinition<I, O>): Task<I, O> {
  if (typeof definition.run !== "function") throw invalidWorkflow("A task needs a `run` function.");
  if (!definition.inputs) throw invalidWorkflow("A task needs `inputs`; write `inputs: {}` if it has none.");
  for (const [name, port] of Object.entries(definition.inputs)) {
    if (isPort(port)) continue;
    throw invalidWorkflow(`Declare input "${name}" with value(…), table(…), file(), folder(), bytes() or source().`);
  }
  const outputs = Object.values(outputPorts(definition));
  if (
    outputs.length === 0 || !outputs.every((port) => ["table", "value", "file", "folder", "bytes"].includes(port?.kind))
  ) {
    throw invalidWorkflow(
      "Declare `output` with value(…), table(…), file(), folder() or bytes(), or as an object of these.",
    );
  }
  return { ...definition, origin: new Error() };
}

export function outputPorts({ output }: { readonly output: Outputs }): Readonly<Record<string, OutputPort>> {
  return isPort(output) ? { [SOLE_OUTPUT]: output } : output ?? {};
}

import { fileURLToPath } from "node:url";
import { importLate } from "../base/import-late.ts";
import { modulePath } from "../base/installation.ts";
import type { Argument, CommandCall } from "../command/call.ts";
import { invalidWorkflow } from "../dag/call-site.ts";
import { type ListPort, type OptionalPort, type Received, type ValuePort, withoutOptional } from "../dag/ports.ts";
import {
  type Inputs,
  outputPorts,
  type Outputs,
  SOLE_OUTPUT,
  type Task,
  task,
  type TaskDefinition,
} from "../dag/task.ts";

/** A value is itself, and all else is a path. */
type AsArgument<Port> = Port extends ValuePort ? Received<Port>
  : Port extends ListPort ? string[]
  : Port extends OptionalPort<infer Item> ? AsArgument<Item> | undefined
  : string;

export interface CommandDefinition<I extends Inputs, O extends Outputs> extends Omit<TaskDefinition<I, O>, "run"> {
  /** The program and its arguments. No shell sees them. */
  readonly args?: (inputs: { [Name in keyof I]: AsArgument<I[Name]> }) => readonly Argument[];
  /** In place of `args`: a script for `bash`, which finds each input in the variable of its name. */
  readonly shell?: string;
  /** What the program writes in its working folder, for the output or for each. Without it, the output is what it prints. */
  readonly writes?: string | { readonly [output: string]: string };
  /** The input that it reads as its standard input. */
  readonly stdin?: keyof I & string;
  /** The file in the working folder that gets its standard output. */
  readonly stdout?: string;
  /** The form in which it gets tables. The default is CSV. */
  readonly tablesAs?: CommandCall["tablesAs"];
  /** The files and folders that it reads besides its arguments. Even an empty list vouches that there are no others. */
  readonly reads?: readonly URL[];
}

/** A task that runs a program in an empty folder. */
export function command<const I extends Inputs, const O extends Outputs>(
  { args, shell, writes, stdin, stdout, tablesAs = "csv", reads, ...definition }: CommandDefinition<I, O>,
): Task<I, O> {
  if (shell === undefined ? typeof args !== "function" : args !== undefined) {
    throw invalidWorkflow('A command needs either `args: (inputs) => ["program", …]` or `shell: "…"`.');
  }
  if (
    stdin !== undefined && (!definition.inputs?.[stdin] || withoutOptional(definition.inputs[stdin]).kind === "list")
  ) {
    throw invalidWorkflow(`\`stdin\` must name an input that is not a list, and "${stdin}" is not one.`);
  }
  if (reads?.some((url) => !String(url).startsWith("file:"))) {
    throw invalidWorkflow('List `reads` as URLs of files: new URL("./style.css", import.meta.url).');
  }
  const outputs = outputPorts(definition);
  const call = {
    ...{ args: args as CommandCall["args"], shell, stdin, tablesAs, inputs: definition.inputs, outputs },
    ...filesOf(outputs, writes, stdout),
    reads: reads?.map((url) => fileURLToPath(url)),
  };
  return task<I, O>({
    ...definition,
    run: async (inputs, context) => {
      const { callCommand } = await importLate<typeof import("../command/call.ts")>(modulePath("lib/command/call"));
      return await callCommand(call, inputs, context) as never;
    },
  });
}

function filesOf(
  outputs: CommandCall["outputs"],
  writes: string | Readonly<Record<string, string>> | undefined,
  stdout: string | undefined,
): Pick<CommandCall, "writes" | "stdout"> {
  const sole = Object.hasOwn(outputs, SOLE_OUTPUT) ? outputs[SOLE_OUTPUT] : undefined;
  if (sole && writes === undefined && sole.kind !== "folder") {
    const isNothing = sole.kind === "value" && ["void", "undefined"].includes(sole.schema.def.type);
    if (isNothing) return { writes: {}, stdout };
    return filesOf(outputs, stdout ?? "stdout", stdout ?? "stdout");
  }
  const named = typeof writes === "string" ? { [SOLE_OUTPUT]: writes } : writes ?? {};
  if (Object.keys(named).sort().join() !== Object.keys(outputs).sort().join()) {
    const example = sole ? '"…"' : `{ ${Object.keys(outputs).map((name) => `${name}: "…"`).join(", ")} }`;
    throw invalidWorkflow(`Say where the program puts its output: \`writes: ${example}\`.`);
  }
  const outside = [...Object.values(named), stdout ?? ""].find((path) => /^\/|(^|\/)\.\.(\/|$)/.test(path));
  if (outside) {
    throw invalidWorkflow(`${outside} is outside the command's working folder. Use a \`write\` stage for that.`);
  }
  return { writes: named, stdout };
}

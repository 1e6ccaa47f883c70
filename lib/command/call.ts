/** Runs a `command` task's program. */
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { QuiverError } from "../base/errors.ts";
import { preview } from "../base/json.ts";
import { findProgram } from "../base/process/programs.ts";
import { accountedFor, reportFile, reportUnwatched } from "../cache/reads/report.ts";
import type { TaskContext } from "../dag/context.ts";
import { type OutputPort, withoutOptional } from "../dag/ports.ts";
import { type Inputs, SOLE_OUTPUT } from "../dag/task.ts";
import type { Format } from "../write/formats.ts";
import { asArgument, asText, readOutput } from "./ports.ts";
import { reportProgram } from "./program-fact.ts";
import { runProcess } from "./process.ts";

/** A URL stands for its file's path. A list is spread, and `undefined` and `false` are left out. */
export type Argument = string | number | URL | undefined | false | readonly Argument[];

export interface CommandCall {
  readonly inputs: Inputs;
  readonly outputs: Readonly<Record<string, OutputPort>>;
  readonly args?: (inputs: Record<string, unknown>) => readonly Argument[];
  readonly shell?: string;
  readonly writes: Readonly<Record<string, string>>;
  readonly stdin?: string;
  readonly stdout?: string;
  readonly tablesAs: Format;
  readonly reads?: readonly string[];
}

export async function callCommand(
  call: CommandCall,
  received: Readonly<Record<string, unknown>>,
  context: TaskContext,
): Promise<unknown> {
  const [folder, cwd] = ["inputs-", "work-"].map((prefix) => Deno.makeTempDirSync({ dir: context.scratch, prefix }));
  const given: Record<string, unknown> = {};
  for (const [name, port] of Object.entries(call.inputs)) {
    given[name] = await asArgument(
      withoutOptional(port),
      received[name],
      join(folder, encodeURIComponent(name)),
      call.tablesAs,
    );
  }
  for (const path of [...Object.values(call.writes), call.stdout ?? ""]) {
    Deno.mkdirSync(join(cwd, dirname(path)), { recursive: true });
  }
  const { name, args, env } = call.shell === undefined ? fromList(call.args!(given)) : fromShell(call, given);
  const program = locate(name);
  for (const path of call.reads ?? []) reportFile(path);
  if (!call.reads) reportUnwatched(`a subprocess (${name}) with no list of \`reads\``);
  const streams = { stdin: stdinOf(call, given, folder), stdout: call.stdout && join(cwd, call.stdout) };
  await runProcess({ name, program, args, env, cwd, ...streams }, context);
  const outputs: Record<string, unknown> = {};
  for (const [output, path] of Object.entries(call.writes)) {
    outputs[output] = await readOutput(call.outputs[output], cwd, path, name);
  }
  return SOLE_OUTPUT in call.outputs ? outputs[SOLE_OUTPUT] : outputs;
}

interface Invocation {
  readonly name: string;
  readonly args: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
}

function fromList(list: readonly Argument[]): Invocation {
  const texts = (argument: Argument): string[] => {
    if (Array.isArray(argument)) return argument.flatMap(texts);
    if (argument === undefined || argument === false) return [];
    if (argument instanceof URL && argument.protocol === "file:") {
      reportFile(fileURLToPath(argument));
      return [fileURLToPath(argument)];
    }
    if (typeof argument !== "object" || argument instanceof URL) return [String(argument)];
    throw new QuiverError(`An argument must be text, a number or a URL, not ${preview(argument)}.`);
  };
  const [name, ...args] = Array.isArray(list) ? texts(list) : [];
  if (!name) throw new QuiverError(`\`args\` must return a list that begins with the program, not ${preview(list)}.`);
  // An absolute path is a way for the program to reach the user's files.
  for (const path of args.map((text) => text.replace(/^--?[\w-]+=/, "")).filter(isAbsoluteFile)) reportFile(path);
  return { name, args };
}

function isAbsoluteFile(text: string): boolean {
  try {
    return /^\/(?!dev\/|proc\/)/.test(text) && accountedFor(() => Deno.statSync(text).isFile);
  } catch {
    return false;
  }
}

function fromShell({ shell: script = "", inputs }: CommandCall, given: Readonly<Record<string, unknown>>): Invocation {
  // Which words are programs only the shell knows, so each that could be one counts.
  const words = [...new Set(script.match(/(?<![\w$.-])[\w/][\w./+-]*/g))];
  for (const word of words) {
    if (isAbsoluteFile(word)) reportFile(word);
    else if (!word.includes("/") && accountedFor(() => findProgram(word, "/"))) reportProgram(word);
  }
  const variables = Object.entries(given).map((
    [name, data],
  ) => [name, withoutOptional(inputs[name]).kind === "list" && Array.isArray(data) ? data.join("\n") : asText(data)]);
  // Without pipefail, a pipeline whose first program fails would pass off half a result as whole.
  const hasBash = accountedFor(() => findProgram("bash", "/"));
  const options = hasBash ? ["-eu", "-o", "pipefail"] : ["-eu"];
  return { name: hasBash ? "bash" : "sh", args: [...options, "-c", script], env: Object.fromEntries(variables) };
}

function locate(name: string): string {
  const program = accountedFor(() => findProgram(name, Deno.cwd()));
  if (program) {
    reportProgram(name);
    return program;
  }
  throw new QuiverError(
    name.includes("/")
      ? `${name} is missing, or is not executable. Check the path, or run: chmod +x ${name}`
      : /\s/.test(name)
      ? `There is no program "${name}". Give each argument as an item of the list, or use \`shell\`.`
      : `There is no program "${name}" on the PATH. Install it, or give its path.`,
  );
}

function stdinOf({ stdin, inputs }: CommandCall, given: Record<string, unknown>, folder: string): string | undefined {
  if (stdin === undefined || given[stdin] === undefined) return undefined;
  if (withoutOptional(inputs[stdin]).kind !== "value") return String(given[stdin]);
  const path = Deno.makeTempFileSync({ dir: folder });
  Deno.writeTextFileSync(path, asText(given[stdin]));
  return path;
}

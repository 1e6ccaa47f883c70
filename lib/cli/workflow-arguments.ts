import { UsageError } from "../base/errors.ts";
import { preview } from "../base/json.ts";
import type { Places } from "../base/places.ts";
import { paramFromText } from "../dag/param-text.ts";
import { describeParams, type ParamInfo } from "../dag/params.ts";
import { findWorkflow } from "../engine/workflow-files.ts";
import { loadWorkflow } from "../engine/load-workflow.ts";
import type { Request } from "../engine/plan/prepare.ts";
import { checkArguments, COMMON_FLAGS, listFlag, readArguments } from "./arguments.ts";
import type { Command, Flag, Flags, FlagValues, Invocation } from "./command.ts";
import { commandHelp } from "./help.ts";
import { print } from "./output.ts";

export const SELECTION_FLAGS: Flags = {
  force: { takes: "stage", description: "Run this stage even if it is cached" },
  until: { takes: "stage", description: "Stop at this stage: run only it and what it needs" },
};

export interface WorkflowArguments {
  readonly request: Request;
  /** The command's own flags. */
  readonly flags: FlagValues;
}

/** Reads `<workflow> [--<param> value]`. Returns nothing after printing help. */
export async function readWorkflowArguments(
  name: string,
  command: Command,
  { args, places }: Invocation,
): Promise<WorkflowArguments | undefined> {
  const own = { ...command.flags, ...COMMON_FLAGS };
  const first = readArguments(args, own);
  if (first.operands.length === 0) {
    if (first.flags.has("help")) return void print(commandHelp(name, command));
    checkArguments(name, command, first);
  }
  const { path, workflow } = await loadWorkflow(workflowNamed(first.operands[0], args, places));
  // A param wins over a flag of the command, so that a new flag never breaks a workflow.
  const params = describeParams(workflow).filter(({ flag }) => !own[flag.slice(2)]?.reserved);
  const paramFlags = Object.fromEntries(params.map((param) => [param.flag.slice(2), flagFor(param)]));
  const given = readArguments(args, { ...own, ...paramFlags });
  if (given.flags.has("help")) {
    const about = { name: first.operands[0], description: workflow.description, params: paramFlags };
    return void print(commandHelp(name, command, about));
  }
  checkArguments(name, command, given);
  // It refuses an invalid schedule.
  if (workflow.schedule) (await import("../schedule/settings.ts")).scheduleOf(workflow, {});
  const values = params.flatMap((param) => {
    const texts = given.flags.get(param.flag.slice(2));
    return texts ? [[param.name, paramFromText(workflow, param, texts)]] : [];
  });
  const flags = new Map([...given.flags].filter(([flag]) => !Object.hasOwn(paramFlags, flag)));
  const [force, until] = [listFlag(flags, "force"), listFlag(flags, "until")];
  return {
    flags,
    request: { path, params: Object.fromEntries(values), home: places.home, cwd: places.cwd, force, until },
  };
}

/** Params are unknown until the workflow is, so the value of one that comes first passes for the name. */
function workflowNamed(name: string, args: readonly string[], places: Places): string {
  try {
    return findWorkflow(name, places);
  } catch (cause) {
    const before = args[args.indexOf(name) - 1];
    if (!(cause instanceof UsageError) || !/^--[^=]+$/.test(before ?? "")) throw cause;
    throw new UsageError(`${cause.message} If "${name}" is the value of ${before}, put the workflow before it.`, {
      cause,
    });
  }
}

export function flagFor(param: ParamInfo): Flag {
  const isSwitch = !param.list && param.types.join() === "boolean";
  const type = isSwitch
    ? undefined
    : param.choices?.join("|") ?? (param.types.join("|").replace("string", "text") || "value");
  const shown = Array.isArray(param.default) ? param.default.join(",") : param.default;
  const fallback = shown === undefined || shown === ""
    ? ""
    : `(default: ${typeof shown === "string" ? shown : preview(shown)})`;
  return {
    takes: type && (param.list ? `${type},…` : type),
    description: [param.description, param.required ? "(required)" : fallback].filter(Boolean).join(" "),
  };
}

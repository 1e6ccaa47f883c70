import { UsageError } from "../base/errors.ts";
import { importLate } from "../base/import-late.ts";
import { modulePath } from "../base/installation.ts";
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
  const named = workflowAmong(first.operands, args, own, places);
  const { path, workflow } = await loadWorkflow(findWorkflow(named, places));
  // A param wins over a flag of the command, so that a new flag never breaks a workflow.
  const params = describeParams(workflow).filter(({ flag }) => !own[flag.slice(2)]?.reserved);
  const paramFlags = Object.fromEntries(params.map((param) => [param.flag.slice(2), flagFor(param)]));
  const given = readArguments(args, { ...own, ...paramFlags });
  if (given.flags.has("help")) {
    const about = { name: named, description: workflow.description, params: paramFlags };
    return void print(commandHelp(name, command, about));
  }
  checkArguments(name, command, given);
  // It refuses an invalid schedule.
  if (workflow.schedule) {
    (await importLate<typeof import("../schedule/settings.ts")>(modulePath("lib/schedule/settings"))).scheduleOf(
      workflow,
      {},
    );
  }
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

/**
 * Params are unknown until the workflow is, so the value of one that comes first looks like an operand too. A word
 * that follows an unknown flag is therefore the last to be taken for the workflow.
 */
function workflowAmong(operands: readonly string[], args: readonly string[], own: Flags, places: Places): string {
  const isParam = (arg = ""): boolean => /^--[^=]+$/.test(arg) && !Object.hasOwn(own, arg.slice(2));
  const free = operands.filter((operand) => args.some((arg, at) => arg === operand && !isParam(args[at - 1])));
  const refusals: UsageError[] = [];
  for (const operand of [...free, ...operands]) {
    try {
      findWorkflow(operand, places);
      return operand;
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      refusals.push(error);
    }
  }
  if (free.length > 0) throw refusals[0];
  const flag = args[args.indexOf(operands[0]) - 1];
  throw new UsageError(`No workflow is named, if "${operands[0]}" is the value of ${flag}. ${refusals[0].message}`);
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

import { commandPrefix } from "../base/process/command-line.ts";
import { COMMON_FLAGS } from "./arguments.ts";
import type { Command, Flags } from "./command.ts";
import { COMMANDS } from "./commands.ts";
import { columns, paint } from "./output.ts";

const WIDEST_FLAG = 32;

export interface WorkflowHelp {
  readonly name: string;
  readonly description?: string;
  readonly params: Flags;
}

export function overviewHelp(): string {
  return [
    "Quiver runs data and ML workflows written as typed DAGs.",
    section("Usage", `  ${commandPrefix()} <command> [--help] [--json]`),
    section("Commands", columns(Object.entries(COMMANDS), "  ")),
    examples(["list", "run nyc-county", "show last", "serve"]),
  ].join("\n\n");
}

export function commandHelp(name: string, command: Command, workflow?: WorkflowHelp): string {
  const operands = workflow ? [workflow.name] : command.operands;
  const usage = [commandPrefix(), name, ...operands, command.takesParams ? "[--<param> value] [flags]" : "[flags]"];
  const params = workflow?.params ?? {};
  const flags = Object.entries({ ...command.flags, ...COMMON_FLAGS }).filter(([flag]) => !Object.hasOwn(params, flag));
  return [
    workflow?.description ?? `${COMMANDS[name]}.`,
    section("Usage", `  ${usage.join(" ")}`),
    Object.keys(params).length > 0 && section("Params", flagList(params)),
    section("Flags", flagList(Object.fromEntries(flags))),
    !workflow && examples(command.examples),
  ].filter(Boolean).join("\n\n");
}

function flagList(flags: Flags): string {
  const rows = Object.entries(flags).flatMap(([name, { takes, description }]) => {
    const flag = takes ? `--${name} <${takes}>` : `--${name}`;
    return flag.length > WIDEST_FLAG ? [{ flag }, { flag: "", description }] : [{ flag, description }];
  });
  const width = Math.max(...rows.map(({ flag, description }) => description === undefined ? 0 : flag.length));
  return rows.map(({ flag, description = "" }) => `  ${flag.padEnd(width)}  ${description}`.trimEnd()).join("\n");
}

function examples(lines: readonly string[]): string {
  return section("Examples", lines.map((line) => `  ${commandPrefix()} ${line}`).join("\n"));
}

function section(title: string, body: string): string {
  return `${paint("bold", `${title}:`)}\n${body}`;
}

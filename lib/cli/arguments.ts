import { parseArgs } from "node:util";
import { UsageError } from "../base/errors.ts";
import { didYouMean } from "../base/text/suggest.ts";
import type { Command, Flags, FlagValues } from "./command.ts";

export const COMMON_FLAGS: Flags = {
  json: { description: "Print one JSON document", reserved: true },
  help: { description: "Show this help", reserved: true },
};

export interface Arguments {
  readonly operands: string[];
  readonly flags: FlagValues;
  /** What is wrong with the flags; it matters only once all of them are known, and a hint is slow to find. */
  readonly fault?: () => string;
}

export function readArguments(args: readonly string[], known: Flags): Arguments {
  const options = Object.fromEntries(
    Object.entries(known).map(([name, { takes }]) => [name, { type: takes ? "string" : "boolean" } as const]),
  );
  const typed = args.map((arg) => arg === "-h" ? "--help" : arg);
  const { tokens } = parseArgs({ args: typed, options, strict: false, tokens: true });
  const operands: string[] = [];
  const flags = new Map<string, string[]>();
  let fault: Arguments["fault"];
  let lastSwitch: string[] | undefined;
  for (const token of tokens) {
    const previous = lastSwitch;
    lastSwitch = undefined;
    if (token.kind === "positional") {
      if (previous && /^(true|false)$/.test(token.value)) previous[previous.length - 1] = token.value;
      else operands.push(token.value);
    }
    if (token.kind !== "option") continue;
    const negated = !Object.hasOwn(known, token.name) && token.name.startsWith("no-");
    const name = negated ? token.name.slice(3) : token.name;
    if (!Object.hasOwn(known, name) || (negated && known[name].takes)) {
      fault ??= () => {
        const hint = didYouMean(token.rawName, Object.keys(known).map((flag) => `--${flag}`));
        return `Unknown flag ${token.rawName}.${hint || " Add --help to see the flags."}`;
      };
    } else if (known[name].takes && (token.value === undefined || (!token.inlineValue && /^--\w/.test(token.value)))) {
      fault ??= () => `--${name} needs a value: --${name} <${known[name].takes}>.`;
    } else {
      const values = [...flags.get(name) ?? [], token.value ?? String(!negated)];
      flags.set(name, values);
      if (token.value === undefined && !negated) lastSwitch = values;
    }
  }
  return { operands, flags, fault };
}

export function checkArguments(name: string, command: Command, { operands, fault }: Arguments): void {
  if (fault) throw new UsageError(fault());
  const usage = `Usage: ${[name, ...command.operands].join(" ")}`;
  const missing = command.operands[operands.length];
  if (missing?.startsWith("<")) throw new UsageError(`${name} needs ${missing}. ${usage}`);
  if (operands.length <= command.operands.length || command.operands.at(-1)?.includes("...")) return;
  const stray = operands[command.operands.length];
  const hint = /[./]/.test(stray) ? " If the shell expanded a glob, put the glob in quotes." : "";
  throw new UsageError(`Unexpected argument "${stray}".${hint} ${usage}`);
}

/** The last value given. */
export function textFlag(flags: FlagValues, name: string): string | undefined {
  return flags.get(name)?.at(-1);
}

export function switchFlag(flags: FlagValues, name: string): boolean {
  const text = textFlag(flags, name) ?? "false";
  if (text !== "true" && text !== "false") throw new UsageError(`--${name} takes true or false, not "${text}".`);
  return text === "true";
}

/** Values may be repeated or comma-separated. */
export function listFlag(flags: FlagValues, name: string): string[] {
  return (flags.get(name) ?? []).flatMap((text) => text.split(",")).map((item) => item.trim()).filter(Boolean);
}

export function wholeNumberFlag(flags: FlagValues, name: string, least = 1): number | undefined {
  const text = textFlag(flags, name);
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
  throw new UsageError(`--${name} takes a whole number of ${least} or more, not "${text}".`);
}

import { z } from "zod";
import { messageOf, UsageError } from "../../base/errors.ts";
import { didYouMean } from "../../base/text/suggest.ts";
import { parseDuration } from "../../base/text/units.ts";
import { describeIssues } from "../../dag/wiring/check-inputs.ts";
import { describeParams, type Params } from "../../dag/params.ts";
import type { Workflow } from "../../dag/workflow.ts";

export interface ActiveAfter {
  readonly after: string;
  readonly take: Readonly<Record<string, string>>;
  readonly params: Params;
}

export interface ActiveFiles {
  readonly files: string;
  readonly param?: { readonly name: string; readonly list: boolean };
  readonly settleMs: number;
  readonly everyMs: number;
  readonly existing: "run" | "skip";
  readonly params: Params;
}

/** A checked trigger with its defaults. `params` are those that all its runs get. */
export type ActiveTrigger = ActiveAfter | ActiveFiles;

const duration = z.union([z.string(), z.number()]).optional();
const afterFields = z.strictObject({ after: z.string().min(1), take: z.record(z.string(), z.string()).default({}) });
const filesFields = z.strictObject({
  files: z.string().min(1),
  param: z.string().optional(),
  settle: duration,
  every: duration,
  existing: z.enum(["run", "skip"]).default("run"),
});

export function isBucket(files: string): boolean {
  return files.startsWith("gs://");
}

export function triggerText(trigger: ActiveTrigger): string {
  return "after" in trigger ? `after ${trigger.after}` : `on files in ${trigger.files}`;
}

/** Throws a `UsageError` for a trigger that could never start a run. */
export function activateTriggers(workflow: Workflow, declared: unknown, params: Params): ActiveTrigger[] {
  try {
    if (!Array.isArray(declared)) throw new Error("`triggers` must be a list.");
    const triggers = declared.map((given) => activate(workflow, given, params));
    const texts = triggers.map(triggerText);
    const repeated = texts.find((text, index) => texts.indexOf(text) < index);
    if (repeated) throw new Error(`it has two that start it ${repeated}. Keep one.`);
    return triggers;
  } catch (cause) {
    throw new UsageError(`A trigger of ${workflow.name} is invalid: ${messageOf(cause)}`, { cause });
  }
}

function activate(workflow: Workflow, given: unknown, params: Params): ActiveTrigger {
  const parsed = ("after" in Object(given) ? afterFields : filesFields).safeParse(given);
  if (!parsed.success) {
    throw new Error(`${describeIssues(parsed.error)}. Write { after: "name" } or { files: "path" }.`);
  }
  const fields = parsed.data;
  const known = describeParams(workflow);
  const names = known.map(({ name }) => name);
  const filled = [
    ...Object.keys(params),
    ..."after" in fields ? Object.keys(fields.take) : [fields.param ?? []].flat(),
  ];
  const stray = filled.find((name) => !names.includes(name));
  if (stray !== undefined) throw new Error(`there is no param "${stray}".${didYouMean(stray, names)}`);
  const unset = known.find(({ name, required }) => required && !filled.includes(name));
  if (unset) {
    const place = `schedules.${workflow.name}.params in quiver.json`;
    throw new Error(`it leaves the param "${unset.name}" unset. Give that a default, or set it under ${place}.`);
  }
  if ("after" in fields) return { ...fields, params };
  const { files, settle = isBucket(files) ? 0 : "10s", every = isBucket(files) ? "30s" : "2s", existing } = fields;
  if (/^\w+:\/\//.test(files) && !isBucket(files)) {
    throw new Error(`${files} cannot be listed. Give a path or a gs:// URL.`);
  }
  const taker = known.find(({ name }) => name === fields.param);
  const param = taker && { name: taker.name, list: taker.list };
  return { files, param, settleMs: parseDuration(settle), everyMs: parseDuration(every), existing, params };
}

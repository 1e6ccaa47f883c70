/** A stage's options, and their checks. These repeat `deno check`, which a run does not wait for. */
import { UsageError } from "../../base/errors.ts";
import { isPlainObject, preview } from "../../base/json.ts";
import { didYouMean } from "../../base/text/suggest.ts";
import { type Duration, parseDuration } from "../../base/text/units.ts";
import { invalidWorkflow } from "../call-site.ts";
import { Output, outputsIn } from "../output.ts";
import type { Conditions, Limit, Stage } from "./step.ts";
import type { Task } from "../task.ts";

export interface GroupOptions {
  /** If false, it is skipped, with all that requires its output. */
  readonly when?: boolean | Output<boolean>;
  /** Outputs that must have finished first. They are not in the key. */
  readonly after?: readonly (Output | { readonly [name: string]: Output })[];
}

export interface StageOptions extends GroupOptions {
  /** Further tries after a failure. Default 0. */
  readonly retries?: number;
  /** The wait before the first retry; it doubles each time. Default one second. */
  readonly backoff?: Duration;
  /** The limit for each try. Default none. */
  readonly timeout?: Duration;
  /** `false` runs this stage every time, whatever its task says. */
  readonly cache?: boolean;
  /** A cached result is not reused once it is this old. Default: what its task says, or else never. */
  readonly expires?: Duration;
  /** At most `max` stages or items with this name run at once, over all runs of a home. */
  readonly limit?: Limit;
  /** With a queue, only a worker with this label runs it, such as `"gpu"`. Without one it has no effect. */
  readonly worker?: string;
}

export interface Tolerance {
  /** So many items may fail, and are left out of the gathered list. Default 0. */
  readonly tolerate?: number;
}

export const GROUP_OPTIONS = ["when", "after"];
export const STAGE_OPTIONS = [...GROUP_OPTIONS, "retries", "backoff", "timeout", "cache", "expires", "limit", "worker"];

export const LABEL_RULE = "up to 40 lower-case letters, digits, dots, hyphens and underscores";

export function isLabel(given: unknown): boolean {
  return typeof given === "string" && /^[a-z\d][a-z\d._-]{0,39}$/.test(given);
}

const NEVER_BOOLEAN = ["string", "number", "object", "array", "enum", "record", "tuple", "void", "null"];

/** `subject` opens each message: `Stage "load"`. */
export function checkOptionNames(subject: string, options: object, known: string[], isMapped: boolean): void {
  const stray = Object.keys(options).find((name) => !known.includes(name) && !(isMapped && name === "tolerate"));
  if (stray === undefined) return;
  const hint = stray === "tolerate"
    ? " It counts failed items, so it is for stage.each and stage.eachGroup."
    : STAGE_OPTIONS.includes(stray)
    ? " Give it to the stages inside."
    : didYouMean(stray, [...known, "tolerate"]);
  throw invalidWorkflow(`${subject} has the unknown option "${stray}".${hint}`);
}

export function conditionsOf(subject: string, options: GroupOptions): Conditions {
  const { when, after = [] } = options;
  const fault = "when" in options ? whenFault(when) : undefined;
  if (fault) throw invalidWorkflow(`${subject}: \`when\` takes a boolean, or an output that holds one, ${fault}.`);
  const isAwaitable = (given: unknown): boolean =>
    given instanceof Output ||
    (isPlainObject(given) && outputsIn(given).length > 0 && Object.values(given).every(isAwaitable));
  if (!Array.isArray(after) || !after.every(isAwaitable)) {
    throw invalidWorkflow(`${subject}: \`after\` takes a list of what stage(…) returns, such as after: [loaded].`);
  }
  return { when: when === undefined ? [] : [when], after: outputsIn(after) };
}

function whenFault(when: unknown): string | undefined {
  // An unset param or a misspelt output must not open the branch.
  if (when === undefined) return "not undefined. Check its spelling, or give it a default with ?? false";
  if (!(when instanceof Output)) {
    if (typeof when === "boolean") return undefined;
    return outputsIn(when).length > 0 ? "not several outputs" : `not ${preview(when)}`;
  }
  const { port, stage, fields, gathered } = when;
  if (port.kind !== "value") return `but "${stage}" gives ${port.kind} data`;
  if (fields.length > 0) return undefined;
  if (gathered) return `but "${stage}" is mapped, and gives a list`;
  const type = port.schema.def?.type;
  return NEVER_BOOLEAN.includes(type) ? `but "${stage}" gives a value of type ${type}` : undefined;
}

export function toleranceOf(subject: string, { tolerate = 0 }: Tolerance): number {
  return tolerate === Infinity ? tolerate : wholeNumber(subject, "tolerate", tolerate, 0);
}

export function settingsOf(
  subject: string,
  task: Task,
  options: StageOptions,
): Pick<Stage, "cache" | "expiresMs" | "retries" | "backoffMs" | "timeoutMs" | "limit" | "worker"> {
  const { backoff = 1000, timeout, expires = task.expires, worker } = options;
  if (worker !== undefined && !isLabel(worker)) {
    const shown = outputsIn(worker).length > 0 ? "an output" : preview(worker);
    throw invalidWorkflow(`${subject}: \`worker\` takes one label such as "gpu", of ${LABEL_RULE}, not ${shown}.`);
  }
  const retries = wholeNumber(subject, "retries", options.retries ?? 0, 0);
  const limit = options.limit === undefined ? undefined : limitOf(subject, options.limit);
  try {
    const timeoutMs = timeout === undefined ? undefined : parseDuration(timeout);
    const cache = task.cache !== false && options.cache !== false;
    const expiresMs = expires === undefined ? undefined : parseDuration(expires);
    return { cache, expiresMs, retries, backoffMs: parseDuration(backoff), timeoutMs, limit, worker };
  } catch (error) {
    throw error instanceof UsageError ? invalidWorkflow(`${subject}: ${error.message}`) : error;
  }
}

function limitOf(subject: string, limit: Limit): Limit {
  if (typeof limit?.name !== "string" || limit.name === "") {
    throw invalidWorkflow(`${subject}: a limit needs a name, such as limit: { name: "crm", max: 2 }.`);
  }
  return { name: limit.name, max: wholeNumber(subject, "the max of its limit", limit.max, 1) };
}

function wholeNumber(subject: string, what: string, given: number, least: number): number {
  if (Number.isInteger(given) && given >= least) return given;
  const shown = outputsIn(given).length > 0 ? "an output" : preview(given);
  throw invalidWorkflow(`${subject}: ${what} must be a whole number of ${least} or more, not ${shown}.`);
}

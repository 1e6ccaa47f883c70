import { z } from "zod";
import { type Duration, parseDuration } from "../base/text/units.ts";
import { invalidWorkflow } from "./call-site.ts";
import type { Period } from "./period.ts";
import type { StageBuilder } from "./wiring/stage.ts";
import type { Trigger } from "./trigger.ts";

export interface Schedule<Params = Record<string, unknown>> {
  /** Five fields, or six with seconds first. */
  readonly cron: string;
  /** An IANA name. Default UTC. */
  readonly timezone?: string;
  /** Params for scheduled runs. */
  readonly params?: Partial<Params>;
  /** Which ticks to run after downtime. Default `"latest"`. */
  readonly catchUp?: "latest" | "all";
  /** What a tick does while an earlier run goes on. Default `"skip"`. */
  readonly overlap?: "skip" | "queue";
}

export interface RunInfo {
  /** The scheduled instant as ISO 8601 text, in a scheduled or backfilled run. Pass it to the stages that need it. */
  readonly tick?: string;
  /** With a tick: the span since the tick before, and the tick's own day. */
  readonly period?: Period;
}

export interface WorkflowDefinition<Params extends z.ZodObject> {
  readonly name: string;
  readonly description?: string;
  readonly params?: Params;
  readonly schedule?: Schedule<NoInfer<z.input<Params>>>;
  /** Other things than the clock that start a run under `serve`. */
  readonly triggers?: readonly Trigger<NoInfer<keyof Params["shape"] & string>>[];
  /** An unattended run that has not finished this long after its tick or start is reported as late. It goes on. */
  readonly deadline?: Duration;
  /** The path in `results` of the number that the dashboard leads with, such as `"cv.accuracy"`. */
  readonly headline?: string;
  /** Wires the stages. It runs in several processes, so it must do the same each time. It returns the `results`. */
  build(stage: StageBuilder, params: z.output<Params>, run: RunInfo): unknown;
}

export interface Workflow<Params extends z.ZodObject = z.ZodObject> extends WorkflowDefinition<Params> {
  readonly kind: "workflow";
  readonly params: Params;
}

/** Names become parts of URLs, commands and file names. */
export function checkName(what: "workflow" | "stage", name: string): void {
  if (
    typeof name === "string" && /^[\p{L}\p{N}_][^\p{Cc}[\]\\]*$/u.test(name) &&
    (what === "stage" || !name.includes("/"))
  ) return;
  throw invalidWorkflow(
    `${JSON.stringify(name)} cannot name a ${what}. Start with a letter or digit, and use no brackets or slashes.`,
  );
}

/** Declares a workflow. Make it the default export of its file. */
export function workflow<Params extends z.ZodObject = z.ZodObject<Record<never, never>>>(
  definition: WorkflowDefinition<Params>,
): Workflow<Params> {
  checkName("workflow", definition.name);
  if (typeof definition.build !== "function") throw invalidWorkflow("A workflow needs a `build` function.");
  if (definition.params && !definition.params.shape) throw invalidWorkflow("`params` must be a z.object({ … }).");
  if (definition.deadline !== undefined) parseDuration(definition.deadline);
  return { ...definition, kind: "workflow", params: definition.params ?? z.object({}) as Params };
}

export function isWorkflow(candidate: unknown): candidate is Workflow {
  return typeof candidate === "object" && candidate !== null && "kind" in candidate && candidate.kind === "workflow";
}

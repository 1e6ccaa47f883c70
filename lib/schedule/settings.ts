import { dirname, join } from "node:path";
import { z } from "zod";
import { checkTiming, type Timing } from "../base/time/cron.ts";
import { messageOf, UsageError } from "../base/errors.ts";
import { statIfPresent } from "../base/files.ts";
import { QUIVER_ROOT } from "../base/installation.ts";
import { settingsError } from "../base/places.ts";
import { parseDuration, parseSize } from "../base/text/units.ts";
import { describeIssues } from "../dag/wiring/check-inputs.ts";
import { type Params, parseParams } from "../dag/params.ts";
import type { Workflow } from "../dag/workflow.ts";
import type { Webhook } from "../notify/body.ts";
import { EVENTS, type NotificationEvent } from "../notify/notification.ts";
import { SHARING_FIELDS } from "../sharing/settings.ts";
import { activateTriggers, type ActiveTrigger } from "./triggers/active.ts";

const scheduleFields = z.strictObject({
  cron: z.string(),
  timezone: z.string(),
  params: z.record(z.string(), z.unknown()),
  catchUp: z.enum(["latest", "all"]),
  overlap: z.enum(["skip", "queue"]),
  enabled: z.boolean(),
}).partial();

const age = z.string().transform((text) => text === "forever" ? Infinity : parseDuration(text));

const webAddress = z.url({ protocol: /^https?$/ });
const duration = z.union([z.string(), z.number()]).transform(parseDuration);

const settingsSchema = z.strictObject({
  schedules: z.record(
    z.string(),
    scheduleFields.extend({ deadline: duration.optional(), triggers: z.array(z.unknown()).optional() }),
  ).default({}),
  retention: z.strictObject({
    history: age.prefault("90d"),
    cache: age.prefault("30d"),
    cacheSize: z.string().transform(parseSize).optional(),
    store: age.prefault("7d"),
    sharedCache: age.prefault("30d"),
  }).prefault({}),
  ...SHARING_FIELDS,
  webhook: webAddress.optional(),
  notify: z.strictObject({
    events: z.array(z.enum(EVENTS)).default([...EVENTS]),
    format: z.enum(["plain", "teams"]).optional(),
    dashboardUrl: webAddress.max(500).optional(),
  }).prefault({}),
});

/** The contents of `quiver.json`, with ages in milliseconds and sizes in bytes. */
export type Settings = z.output<typeof settingsSchema>;

export interface ActiveSchedule extends Timing {
  readonly params: Params;
  readonly catchUp: "latest" | "all";
  readonly overlap: "skip" | "queue";
}

export function readSettings(path: string): Settings {
  try {
    const given = statIfPresent(path) ? JSON.parse(Deno.readTextFileSync(path).trim() || "{}") : {};
    const webhook = Deno.env.get("QUIVER_WEBHOOK_URL");
    const parsed = settingsSchema.safeParse(webhook ? { ...given, webhook } : given);
    if (!parsed.success) throw new Error(describeIssues(parsed.error));
    return parsed.data;
  } catch (cause) {
    throw settingsError(path, cause);
  }
}

export function webhookOf({ webhook: url, notify: { format, dashboardUrl } }: Settings): Webhook | undefined {
  return url === undefined ? undefined : { url, format, dashboardUrl };
}

export function eventsToSend({ webhook, notify }: Settings): readonly NotificationEvent[] {
  return webhook === undefined ? [] : notify.events;
}

export function deadlineOf({ name, deadline }: Workflow, schedules: Settings["schedules"]): number | undefined {
  return schedules[name]?.deadline ?? (deadline === undefined ? undefined : parseDuration(deadline));
}

/** The workflow's own schedule, with the settings laid over it field by field and param by param. */
export function scheduleOf(workflow: Workflow, schedules: Settings["schedules"]): ActiveSchedule | undefined {
  const declared = scheduleFields.safeParse(workflow.schedule ?? {});
  if (!declared.success) {
    throw new UsageError(`The schedule of ${workflow.name} is invalid: ${describeIssues(declared.error)}.`);
  }
  const own = schedules[workflow.name];
  const { cron, timezone = "UTC", catchUp = "latest", overlap = "skip", enabled } = { ...declared.data, ...own };
  if (cron === undefined || enabled === false) return undefined;
  const params = { ...declared.data.params, ...own?.params };
  const schedule = { workflow: workflow.name, cron, timezone, catchUp, overlap, params };
  checkTiming(schedule);
  return schedule;
}

/** Triggers in the settings replace the workflow's own. */
export function triggersOf(workflow: Workflow, schedules: Settings["schedules"]): ActiveTrigger[] {
  const { enabled, triggers = workflow.triggers ?? [], params = {} } = schedules[workflow.name] ?? {};
  return enabled === false ? [] : activateTriggers(workflow, triggers, params);
}

/** In a user's own project, a bundled example runs by itself only if the settings name it. */
export function isIdleExample(path: string, name: string, project: string, schedules: Settings["schedules"]): boolean {
  const isBundled = dirname(path) === join(QUIVER_ROOT, "workflows");
  return isBundled && !Object.hasOwn(schedules, name) && Deno.realPathSync(project) !== Deno.realPathSync(QUIVER_ROOT);
}

export function checkScheduledParams(workflow: Workflow, { params }: ActiveSchedule): void {
  try {
    parseParams(workflow, params);
  } catch (cause) {
    const fault = messageOf(cause).replace(" Add --help to see the params.", "");
    throw new UsageError(
      `Scheduled runs cannot start: ${fault} Set it under schedules.${workflow.name}.params in quiver.json.`,
    );
  }
}

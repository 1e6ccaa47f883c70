import { messageOf } from "../../base/errors.ts";
import { describeParams } from "../../dag/params.ts";
import { workflowFiles } from "../../engine/workflow-files.ts";
import { loadWorkflow } from "../../engine/load-workflow.ts";
import { readSettings, scheduleOf, type Settings, settingsPath } from "../../schedule/settings.ts";
import type { Command } from "../command.ts";
import { columns, inert, paint, print, printJson } from "../output.ts";

interface Listing {
  readonly name: string;
  readonly path: string;
  readonly description: string | null;
  readonly schedule: { readonly cron: string; readonly timezone: string } | null;
  readonly params: readonly object[];
  readonly error: string | null;
}

/** A broken workflow shows its error and hides no other. */
async function listingOf(name: string, path: string, { schedules }: Settings): Promise<Listing> {
  try {
    const { workflow } = await loadWorkflow(path);
    const { description = null } = workflow;
    const schedule = scheduleOf(workflow, schedules);
    const params = describeParams(workflow)
      .map(({ name, flag, description, required, default: fallback }) => ({
        name,
        flag,
        description,
        required,
        default: fallback,
      }));
    const timing = schedule ? { cron: schedule.cron, timezone: schedule.timezone } : null;
    return { name, path, description, schedule: timing, params, error: null };
  } catch (error) {
    return { name, path, description: null, schedule: null, params: [], error: messageOf(error) };
  }
}

export default {
  operands: [],
  examples: ["list", "list --json"],
  async run({ json, places }) {
    const settings = readSettings(settingsPath(places));
    const files = [...workflowFiles(places.project)];
    const listings = await Promise.all(files.map(([name, path]) => listingOf(name, path, settings)));
    if (json) return printJson(listings);
    print(columns(listings.map(({ name, description, schedule, error }) => [
      paint("bold", inert(name)),
      error
        ? paint("red", `broken: ${inert(error)}`)
        : inert(description ?? "") + paint("dim", schedule ? ` (${schedule.cron}, ${schedule.timezone})` : ""),
    ])));
  },
} satisfies Command;

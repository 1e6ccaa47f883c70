import { messageOf } from "../../base/errors.ts";
import { describeParams } from "../../dag/params.ts";
import { workflowFiles } from "../../engine/catalog.ts";
import { loadWorkflow } from "../../engine/load.ts";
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
async function listingOf(name: string, path: string): Promise<Listing> {
  try {
    const { workflow } = await loadWorkflow(path);
    const { description = null, schedule } = workflow;
    const params = describeParams(workflow)
      .map(({ name, flag, description, required, default: fallback }) => ({
        name,
        flag,
        description,
        required,
        default: fallback,
      }));
    const timing = schedule ? { cron: schedule.cron, timezone: schedule.timezone ?? "UTC" } : null;
    return { name, path, description, schedule: timing, params, error: null };
  } catch (error) {
    return { name, path, description: null, schedule: null, params: [], error: messageOf(error) };
  }
}

export default {
  operands: [],
  examples: ["list", "list --json"],
  async run({ json, places }) {
    const listings = await Promise.all([...workflowFiles(places.project)].map(([name, path]) => listingOf(name, path)));
    if (json) return printJson(listings);
    print(columns(listings.map(({ name, description, schedule, error }) => [
      paint("bold", inert(name)),
      error
        ? paint("red", `broken: ${inert(error)}`)
        : inert(description ?? "") + paint("dim", schedule ? ` (${schedule.cron}, ${schedule.timezone})` : ""),
    ])));
  },
} satisfies Command;

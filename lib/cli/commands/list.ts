import { messageOf } from "../../base/errors.ts";
import { statIfPresent } from "../../base/files.ts";
import { settingsPath } from "../../base/places.ts";
import { describeParams } from "../../dag/params.ts";
import { workflowFiles } from "../../engine/workflow-files.ts";
import { loadWorkflow } from "../../engine/load-workflow.ts";
import { type Declared, withConflicts } from "../../schedule/watch/conflicts.ts";
import { scheduleDatabasePath } from "../../schedule/schema.ts";
import { isIdleExample, readSettings, scheduleOf, type Settings, triggersOf } from "../../schedule/settings.ts";
import { TickLog } from "../../schedule/tick-log.ts";
import { triggerText } from "../../schedule/triggers/active.ts";
import type { Command } from "../command.ts";
import { columns, inert, paint, print, printJson } from "../output.ts";

interface Loaded extends Declared {
  readonly description?: string;
  readonly params: readonly object[];
}

/** A broken workflow shows its error and hides no other. */
async function load(file: string, path: string, project: string, { schedules }: Settings): Promise<Loaded> {
  try {
    const { workflow } = await loadWorkflow(path);
    const { name, description } = workflow;
    const params = describeParams(workflow)
      .map(({ name, flag, description, required, default: fallback }) => ({
        name,
        flag,
        description,
        required,
        default: fallback,
      }));
    const loaded = { file, name, path, description, params };
    if (isIdleExample(path, name, project, schedules)) return loaded;
    return { ...loaded, schedule: scheduleOf(workflow, schedules), triggers: triggersOf(workflow, schedules) };
  } catch (error) {
    return { file, name: file, path, params: [], error: messageOf(error) };
  }
}

function ownersIn(home: string): Map<string, string> {
  if (!statIfPresent(scheduleDatabasePath(home))) return new Map();
  using ticks = new TickLog(home);
  return ticks.owners();
}

export default {
  operands: [],
  examples: ["list", "list --json"],
  async run({ json, places }) {
    const settings = readSettings(settingsPath(places));
    const files = [...workflowFiles(places.project)];
    const loaded = await Promise.all(files.map(([file, path]) => load(file, path, places.project, settings)));
    const listings = withConflicts(loaded, ownersIn(places.home)).map((one) => ({
      name: one.file,
      path: one.path,
      description: one.description ?? null,
      schedule: one.schedule ? { cron: one.schedule.cron, timezone: one.schedule.timezone } : null,
      triggers: one.triggers?.map(triggerText) ?? [],
      params: one.params,
      error: one.error ?? null,
    }));
    if (json) return printJson(listings);
    print(columns(listings.map(({ name, description, schedule, triggers, error }) => {
      const starts = [...schedule ? [`${schedule.cron}, ${schedule.timezone}`] : [], ...triggers].join("; ");
      const about = inert(description ?? "") + paint("dim", starts && ` (${inert(starts)})`);
      return [paint("bold", inert(name)), error ? paint("red", `broken: ${inert(error)}`) : about];
    })));
  },
} satisfies Command;

import { UsageError } from "../../base/errors.ts";
import { countOf } from "../../base/units.ts";
import { loadWorkflow } from "../../engine/load-workflow.ts";
import { type RunDocument, runDocument } from "../../history/document.ts";
import { History } from "../../history/history.ts";
import { ticksToBackfill } from "../../schedule/backfill.ts";
import { notifyOnce } from "../../schedule/notify-once.ts";
import { readSettings, scheduleOf, settingsPath } from "../../schedule/settings.ts";
import { switchFlag, textFlag } from "../arguments.ts";
import type { Command } from "../command.ts";
import { inert, print, printJson, tell } from "../output.ts";
import { EXECUTION_FLAGS, exitStatusOf, runWithProgress } from "../run-and-report.ts";
import { endingText } from "../summary.ts";
import { readWorkflowArguments } from "../workflow-arguments.ts";

const backfill: Command = {
  operands: ["<workflow>"],
  flags: {
    from: {
      takes: "time",
      description: "The first date or time, in the schedule's time zone (required)",
      reserved: true,
    },
    to: { takes: "time", description: "The last date or time (default: now)", reserved: true },
    again: { description: "Also run the ticks that have already succeeded" },
    "dry-run": { description: "List the ticks, and run nothing" },
    ...EXECUTION_FLAGS,
  },
  takesParams: true,
  examples: [
    "backfill nyc-county --from 2026-03-01 --to 2026-03-07",
    "backfill ./fines.ts --from 2026-03-01T12:00 --dry-run",
  ],
  async run(invocation) {
    const given = await readWorkflowArguments("backfill", backfill, invocation);
    if (!given) return;
    const { request, flags } = given;
    const { places, json } = invocation;
    const { workflow } = await loadWorkflow(request.path);
    const schedule = scheduleOf(workflow, readSettings(settingsPath(places)).schedules);
    if (!schedule) throw new UsageError(`${workflow.name} has no schedule, and so no ticks. Give it a \`schedule\`.`);
    const from = textFlag(flags, "from");
    if (from === undefined) throw new UsageError("backfill needs --from, such as --from 2026-03-01.");

    using history = new History(places.home);
    const all = ticksToBackfill(schedule, from, textFlag(flags, "to"), Date.now()).map((tick) =>
      new Date(tick).toISOString()
    );
    const done = switchFlag(flags, "again") ? new Set() : history.succeededTicks(workflow.name);
    const ticks = all.filter((tick) => !done.has(tick));
    const passed = all.length - ticks.length;
    tell(
      `${countOf(ticks.length, "tick")} to run${
        passed > 0 ? `; ${passed} succeeded before, which --again repeats` : ""
      }.`,
    );
    if (switchFlag(flags, "dry-run")) return json ? printJson(ticks) : ticks.forEach((tick) => print(tick));

    // Paths in a schedule's params count from the project, unless params are typed here too.
    const cwd = Object.keys(request.params).length > 0 ? places.cwd : places.project;
    Deno.chdir(cwd);
    const params = { ...schedule.params, ...request.params };
    const documents: RunDocument[] = [];
    for (const tick of ticks) {
      tell(`\nTick ${tick}`);
      const run = history.run(await runWithProgress({ ...request, params, cwd, tick, trigger: "backfill" }, flags));
      tell(endingText(run, history.stages(run)));
      for (const fault of await notifyOnce(places)) tell(inert(fault));
      documents.push(runDocument(history, run));
      if (run.status === "cancelled") break;
    }
    if (json) printJson(documents);
    return Math.max(0, ...documents.map(({ status }) => exitStatusOf(status)));
  },
};

export default backfill;

import { UsageError } from "../../base/errors.ts";
import { countOf } from "../../base/text/units.ts";
import { runDocument } from "../../history/document.ts";
import { History } from "../../history/history.ts";
import { dueTicks, runBackfill } from "../../schedule/backfill/run-backfill.ts";
import { ticksToBackfill } from "../../schedule/backfill/span.ts";
import { notifyOnce } from "../../schedule/notify-once.ts";
import { runOptionsFor } from "../../sharing/run-options.ts";
import { switchFlag, textFlag, wholeNumberFlag } from "../arguments.ts";
import { backfillSummary, tickLine } from "../report/backfill-summary.ts";
import type { Command } from "../command.ts";
import { inert, print, printJson, tell } from "../output.ts";
import { sharingFor } from "../queue-flags.ts";
import { EXECUTION_FLAGS, exitStatusOf, interruption, showProgress } from "../run-and-report.ts";
import { endingText } from "../report/run-summary.ts";
import { asScheduled } from "../tick-flag.ts";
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
    parallel: { takes: "N", description: "How many ticks to run at once (default: 1)" },
    again: { description: "Also run the ticks that have already succeeded" },
    force: { takes: "stage", description: "Run this stage even if it is cached, for every tick of the span" },
    "dry-run": { description: "List the ticks, and run nothing" },
    ...EXECUTION_FLAGS,
  },
  takesParams: true,
  examples: [
    "backfill nyc-county --from 2026-03-01 --to 2026-03-07",
    "backfill ./orders.ts --from 2026-03-01 --parallel 4 --force extract",
    "backfill ./fines.ts --from 2026-03-01T12:00 --dry-run",
  ],
  async run(invocation) {
    const given = await readWorkflowArguments("backfill", backfill, invocation);
    if (!given) return;
    const { flags } = given;
    const { places, json } = invocation;
    const { request, schedule: timing } = await asScheduled(given.request, places);
    const from = textFlag(flags, "from");
    if (from === undefined) throw new UsageError("backfill needs --from, such as --from 2026-03-01.");
    const [parallel = 1, jobs] = [wholeNumberFlag(flags, "parallel"), wholeNumberFlag(flags, "jobs")];
    const again = switchFlag(flags, "again") || Boolean(request.force?.length);

    using cleanUp = new DisposableStack();
    const history = cleanUp.use(new History(places.home));
    const all = ticksToBackfill(timing, from, textFlag(flags, "to"), Date.now());
    const ticks = dueTicks(history, timing.workflow, all, again);
    const running = all.length - dueTicks(history, timing.workflow, all, true).length;
    const succeeded = all.length - ticks.length - running;
    const counts = [
      `${countOf(ticks.length, "tick")} to run`,
      succeeded > 0 && `${succeeded} succeeded before, which --again repeats`,
      running > 0 && `${running} running already`,
    ];
    tell(`${counts.filter(Boolean).join("; ")}.`);
    if (switchFlag(flags, "dry-run")) {
      const texts = ticks.map((tick) => new Date(tick).toISOString());
      return json ? printJson(texts) : texts.forEach((text) => print(text));
    }

    const end = await runBackfill(history, { request, timing, ticks, again, parallel, jobs }, {
      signal: interruption(cleanUp),
      ...await runOptionsFor(sharingFor(flags, places)),
      // The stages of several runs at once would be unreadable, so there each tick gets one line.
      observerFor: parallel > 1 ? undefined : (tick) => (tell(`\nTick ${tick}`), showProgress()),
      async ended(run): Promise<void> {
        tell(parallel > 1 ? tickLine(run) : endingText(run, history.stages(run)));
        for (const fault of await notifyOnce(places)) tell(inert(fault));
      },
    });
    if (ticks.length > 0) tell(`\n${backfillSummary(end, again)}`);
    if (json) printJson(await Array.fromAsync(end.runs, (run) => runDocument(history, run)));
    const statuses = end.runs.map(({ status }) => exitStatusOf(status));
    return Math.max(end.unstarted.length > 0 ? exitStatusOf("cancelled") : 0, ...statuses);
  },
};

export default backfill;

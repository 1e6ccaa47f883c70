import { commandLine } from "../../base/process/command-line.ts";
import { UsageError } from "../../base/errors.ts";
import { formatDuration, formatTime } from "../../base/text/units.ts";
import { runSummary } from "../../history/document.ts";
import { History } from "../../history/history.ts";
import { durationOf, RUN_STATUSES, type RunRecord, standingOf } from "../../history/records.ts";
import { textFlag, wholeNumberFlag } from "../arguments.ts";
import type { Command } from "../command.ts";
import { columns, inert, paint, print, printJson, tell } from "../output.ts";
import { statusText } from "../report/status.ts";

const SHOWN_BY_DEFAULT = 20;

function rowOf(run: RunRecord): string[] {
  const headline = run.headline ? `${run.headline.name} ${Number(run.headline.value.toPrecision(4))}` : "";
  const outcome = inert(run.error ?? run.warnings[0]?.text ?? headline).split("\n")[0].slice(0, 70);
  return [
    run.id,
    run.workflow,
    statusText(standingOf(run)),
    formatTime(run.startedAt),
    formatDuration(durationOf(run)),
    outcome,
  ];
}

export default {
  operands: ["[workflow]"],
  flags: {
    status: { takes: RUN_STATUSES.join("|"), description: "Only runs with this status" },
    limit: { takes: "N", description: `How many to list (default: ${SHOWN_BY_DEFAULT}; with --json, all)` },
  },
  examples: ["runs", "runs nyc-county --status failed --limit 5"],
  run({ operands: [workflow], flags, json, places }) {
    const wanted = textFlag(flags, "status");
    const status = RUN_STATUSES.find((known) => known === wanted);
    if (wanted !== status) throw new UsageError(`--status takes ${RUN_STATUSES.join(", ")}; not "${wanted}".`);
    const limit = wholeNumberFlag(flags, "limit") ?? (json ? undefined : SHOWN_BY_DEFAULT);
    using history = new History(places.home);
    const runs = history.runs({ workflow, status, limit });
    if (json) return printJson(runs.map(runSummary));
    if (runs.length === 0) {
      return tell(`No runs found. Start one with: ${commandLine("run", workflow ?? "nyc-county")}`);
    }
    const heading = ["RUN", "WORKFLOW", "STATUS", "STARTED", "TOOK", ""].map((title) => paint("dim", title));
    print(columns([heading, ...runs.map(rowOf)]));
  },
} satisfies Command;

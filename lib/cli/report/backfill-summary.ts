import { commandLine } from "../../base/process/command-line.ts";
import { countOf, formatCount, formatDuration } from "../../base/text/units.ts";
import { durationOf, type RunRecord, standingOf } from "../../history/records.ts";
import type { BackfillEnd } from "../../schedule/backfill/run-backfill.ts";
import { inert } from "../output.ts";
import { statusText } from "./status.ts";

const MOST_LISTED = 20;

/** A tick's run in one line, with its error or first warning. */
export function tickLine(run: RunRecord): string {
  const [warning] = run.warnings;
  const detail = inert(run.error ?? (warning ? `${warning.stage}: ${warning.text}` : "")).split("\n")[0];
  const time = formatDuration(durationOf(run)).padStart(8);
  return `${statusText(standingOf(run), 9)} ${run.period?.day}  ${run.tick}  run ${run.id} ${time}  ${detail}`
    .trimEnd();
}

/** The count of each ending, the ticks that need a look, and how to go on. */
export function backfillSummary({ runs, elsewhere, unstarted }: BackfillEnd, repeats: boolean): string {
  const counts = [
    ...[...Map.groupBy(runs, ({ status }) => status)].map(([status, group]) => [group.length, status] as const),
    [elsewhere.length, "run by another process"] as const,
    [unstarted.length, "not started"] as const,
  ].filter(([count]) => count > 0).map(([count, what]) => `${formatCount(count)} ${what}`);
  const all = runs.length + elsewhere.length + unstarted.length;
  const unfinished = runs.filter(({ status }) => status !== "succeeded");
  const listed = [...unfinished, ...runs.filter((run) => run.status === "succeeded" && run.warnings.length > 0)];
  const lines = [`Backfill of ${countOf(all, "tick")}: ${counts.join(", ")}.`];
  lines.push(...listed.slice(0, MOST_LISTED).map(tickLine));
  if (listed.length > MOST_LISTED) lines.push(`and ${formatCount(listed.length - MOST_LISTED)} more`);
  if (unfinished.length > 0) lines.push(`See why:      ${commandLine("show", unfinished[0].id)}`);
  if (unfinished.length + unstarted.length === 0) return lines.join("\n");
  const first = unfinished[0]?.tick ?? new Date(unstarted[0]).toISOString();
  const how = repeats ? `with --from ${first}` : "as it is; it passes over the ticks that succeeded";
  return [...lines, `To continue:  repeat this command ${how}.`].join("\n");
}

import { formatDuration, formatTime } from "../../lib/base/text/units.ts";
import { durationOf, standingOf } from "../../lib/history/records.ts";
import type { RunBrief } from "../../lib/history/trends.ts";
import type { Html } from "../html.ts";
import { runLink } from "../links.ts";
import { StatusShape, statusWords } from "./status.tsx";

/** A link to a run: a bar as tall as its share of the longest run's time, above its status. */
export function RunBar(
  { run, longest, height }: { readonly run: RunBrief; readonly longest: number; readonly height: number },
): Html {
  const tall = Math.max(3, Math.round(height * durationOf(run) / (longest || 1)));
  const standing = standingOf(run);
  const summary = `${statusWords(standing)}, ${formatDuration(durationOf(run))}\n${formatTime(run.startedAt)}`;
  return (
    <a class={`run-bar ${standing}`} href={runLink(run)} data-tip={summary} aria-label={summary}>
      <svg height={height} aria-hidden="true">
        <rect y={height - tall} width="100%" height={tall} rx="2" />
      </svg>
      <StatusShape status={standing} />
    </a>
  );
}

export function longestRun(runs: readonly RunBrief[]): number {
  return Math.max(0, ...runs.map(durationOf));
}

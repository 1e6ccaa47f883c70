import { formatDuration, formatTime } from "../../lib/base/text/units.ts";
import { durationOf, standingOf } from "../../lib/history/records.ts";
import type { RunBrief } from "../../lib/history/trends.ts";
import type { TickRecord } from "../../lib/schedule/service.ts";
import { formatNumber, shorten } from "../format.ts";
import type { Html } from "../html.ts";
import { historyLink, runLink } from "../links.ts";
import { Scroller } from "../parts/data-table.tsx";
import { type Status, StatusBadge, SyntheticBadge } from "../parts/status.tsx";

export const TICK_LOOKS: Readonly<Record<TickRecord["outcome"], Status>> = {
  queued: "pending",
  started: "ran",
  skipped: "skipped",
  refused: "failed",
};

/** `named` adds each run's workflow. */
export function RunTable({ runs, named }: { readonly runs: readonly RunBrief[]; readonly named: boolean }): Html {
  return (
    <Scroller label="Runs">
      <table>
        <thead>
          <tr>
            <th scope="col">Run</th>
            <th scope="col">Status</th>
            {named && <th scope="col">Workflow</th>}
            <th scope="col">Started</th>
            <th scope="col" class="number">Took</th>
            <th scope="col">Trigger</th>
            <th scope="col">Outcome</th>
          </tr>
        </thead>
        <tbody>
          {runs.map((run) => (
            <tr id={`run-${run.id}`}>
              <td>
                <a class="mono" href={runLink(run)}>{run.id}</a>
              </td>
              <td>
                <StatusBadge status={standingOf(run)} />
              </td>
              {named && (
                <td>
                  <a href={historyLink(run.workflow)}>{run.workflow}</a>
                </td>
              )}
              <td>{formatTime(run.startedAt)}</td>
              <td class="number">{formatDuration(durationOf(run))}</td>
              <td class="muted">{run.trigger}</td>
              <td class="wraps">
                {run.error
                  ? <span class="fault">{shorten(run.error.split("\n")[0], 140)}</span>
                  : run.warnings.length > 0
                  ? <span class="doubt">{shorten(run.warnings[0].text, 140)}</span>
                  : run.headline && (
                    <>
                      <span class="muted">{run.headline.name}</span> {formatNumber(run.headline.value)}
                    </>
                  )}
                {run.synthetic && (
                  <>
                    <SyntheticBadge />
                  </>
                )}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}

export function TickTable({ ticks }: { readonly ticks: readonly TickRecord[] }): Html {
  return (
    <Scroller label="Ticks">
      <table>
        <thead>
          <tr>{["Tick", "Outcome", "Run", "Reason"].map((title) => <th scope="col">{title}</th>)}</tr>
        </thead>
        <tbody>
          {ticks.map(({ tick, outcome, runId, reason }) => (
            <tr id={`tick-${tick}`}>
              <td>{formatTime(tick)}</td>
              <td>
                <StatusBadge status={TICK_LOOKS[outcome]} text={outcome} />
              </td>
              <td>{outcome === "started" && runId && <a class="mono" href={runLink({ id: runId })}>{runId}</a>}</td>
              <td class="wraps">{reason}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}

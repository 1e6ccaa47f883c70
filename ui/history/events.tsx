import { formatTime } from "../../lib/base/text/units.ts";
import { type Cause, causeText } from "../../lib/history/cause.ts";
import type { TriggerEvent } from "../../lib/schedule/triggers/event-log.ts";
import { shorten } from "../format.ts";
import type { Html } from "../html.ts";
import { runLink } from "../links.ts";
import { Card } from "../parts/controls.tsx";
import { Scroller } from "../parts/data-table.tsx";
import { StatusBadge } from "../parts/status.tsx";
import { TICK_LOOKS } from "./tables.tsx";

export function CauseLink({ cause }: { readonly cause: Cause }): Html {
  if ("runId" in cause) return <a href={runLink({ id: cause.runId })}>{causeText(cause)}</a>;
  return <span data-tip={shorten(cause.files.join("\n"), 600)}>{causeText(cause)}</span>;
}

export function Events({ events }: { readonly events: readonly TriggerEvent[] }): Html | null {
  if (events.length === 0) return null;
  return (
    <Card id="events" title="Latest events">
      <Scroller label="Events">
        <table>
          <thead>
            <tr>{["Seen", "Event", "Outcome", "Run or reason"].map((title) => <th scope="col">{title}</th>)}</tr>
          </thead>
          <tbody>
            {events.map(({ at, cause, outcome, runId, reason }) => (
              <tr id={`event-${runId}`}>
                <td>{formatTime(at)}</td>
                <td class="wraps">
                  <CauseLink cause={cause} />
                </td>
                <td>
                  <StatusBadge status={TICK_LOOKS[outcome]} text={outcome} />
                </td>
                <td class="wraps">
                  {outcome === "started" ? <a class="mono" href={runLink({ id: runId })}>{runId}</a> : reason}
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
    </Card>
  );
}

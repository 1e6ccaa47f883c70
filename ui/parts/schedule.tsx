import type { WorkflowState } from "../../lib/schedule/service.ts";
import { countOf } from "../../lib/base/text/units.ts";
import type { Html } from "../html.ts";
import { workflowLink } from "../links.ts";
import { Action, Ago } from "./controls.tsx";
import { StatusBadge } from "./status.tsx";

const formats = new Map<string, Intl.DateTimeFormat>();

/** The next fire time, in the schedule's own time zone. */
export function NextFire({ schedule }: Pick<WorkflowState, "schedule">): Html {
  if (!schedule) return <span class="muted">Not scheduled</span>;
  const { cron, timezone, paused, nextFire, queued } = schedule;
  return (
    <div>
      {paused ? <StatusBadge status="cancelled" text="paused" /> : nextFire === undefined ? "No further ticks" : (
        <>
          {timeIn(timezone, nextFire)}{" "}
          <span class="muted">
            · <Ago at={nextFire} />
          </span>
        </>
      )}
      <p class="hint">
        <code>{cron}</code> · {timezone}
        {queued > 0 && `, ${countOf(queued, "tick")} queued`}
      </p>
    </div>
  );
}

export function Triggers({ triggers }: Pick<WorkflowState, "triggers">): Html | null {
  if (!triggers) return null;
  const { texts, paused, queued } = triggers;
  return (
    <div>
      {texts.map((text) => <p class="message">{text}</p>)}
      {paused && <StatusBadge status="cancelled" text="paused" />}
      {queued > 0 && <p class="hint">{countOf(queued, "event")} queued</p>}
    </div>
  );
}

export function WorkflowButtons(
  { workflow, back, look }: { readonly workflow: WorkflowState; readonly back: string; readonly look?: "primary" },
): Html {
  const { name, schedule, triggers } = workflow;
  const paused = (schedule ?? triggers)?.paused;
  return (
    <>
      {paused !== undefined && (
        <Action to={workflowLink(name, paused ? "resume" : "pause")} fields={{ back }}>
          {paused ? "Resume" : "Pause"}
        </Action>
      )}
      <a class={`button ${look ?? ""}`} href={workflowLink(name, "run")} aria-label={`Run ${name}`}>Run…</a>
    </>
  );
}

function timeIn(timeZone: string, at: number): string {
  if (!formats.has(timeZone)) {
    const parts = { weekday: "short", day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" } as const;
    formats.set(timeZone, new Intl.DateTimeFormat("en-GB", { timeZone, ...parts }));
  }
  return formats.get(timeZone)!.format(at);
}

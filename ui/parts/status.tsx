import { raw } from "hono/html";
import type { StageStatus, Standing } from "../../lib/history/records.ts";
import type { Html } from "../html.ts";

export type Status = Standing | StageStatus;

const TICK = "M3.5 8.5l3 3 6-7";

/** Strokes in a square of 16. Each status has a shape, so that colour is never the only sign. */
const SHAPES: Readonly<Record<Status, string>> = {
  succeeded: TICK,
  ran: TICK,
  warned: "M8 2.5l6 11H2zM8 8v2",
  held: "M5.5 3.5v9M10.5 3.5v9",
  cached: "M3.5 6h9M3.5 10.5h9",
  failed: "M4 4l8 8M12 4l-8 8",
  crashed: "M8 3v6M8 12.5v.1",
  running: "M5 3.5v9l7.5-4.5z",
  pending: "M3.5 8h.1M8 8h.1M12.5 8h.1",
  skipped: "M4 4l4 4-4 4M9 4l4 4-4 4",
  cancelled: "M4.5 4.5h7v7h-7z",
};

const WORDS: Partial<Record<Status, string>> = { warned: "with warnings", held: "model held" };

export function statusWords(status: Status): string {
  return WORDS[status] ?? status;
}

const drawnShapes = new Map<Status, Html>();

/** Each is rendered once, since a grid holds hundreds. */
export function StatusShape({ status }: { readonly status: Status }): Html {
  return drawnShapes.getOrInsertComputed(status, () =>
    raw(String(
      <svg class={`shape ${status}`} width="14" height="14" viewBox="0 0 16 16" aria-hidden="true">
        <path d={SHAPES[status]} />
      </svg>,
    )));
}

export function StatusBadge(
  { status, text = statusWords(status) }: { readonly status: Status; readonly text?: string },
): Html {
  return (
    <span class={`badge ${status}`}>
      <StatusShape status={status} />
      {text}
    </span>
  );
}

export function StatusKey({ statuses }: { readonly statuses: Iterable<Status> }): Html {
  return (
    <ul class="legend">
      {[...new Set(statuses)].map((status) => (
        <li>
          <StatusShape status={status} />
          {statusWords(status)}
        </li>
      ))}
    </ul>
  );
}

export function SyntheticBadge(): Html {
  return <span class="badge cancelled">synthetic data</span>;
}

import { formatDuration } from "../../base/text/units.ts";
import { durationOf, type StageRecord, type StageStatus, type Standing } from "../../history/records.ts";
import { inert, paint, type Style } from "../output.ts";

const LOOKS: Record<StageStatus | Standing, readonly [string, Style]> = {
  pending: ["·", "dim"],
  running: ["▸", "cyan"],
  ran: ["✓", "green"],
  succeeded: ["✓", "green"],
  warned: ["!", "yellow"],
  held: ["!", "yellow"],
  cached: ["=", "green"],
  failed: ["✗", "red"],
  crashed: ["✗", "red"],
  skipped: ["-", "dim"],
  cancelled: ["■", "yellow"],
};

const WORDS: Readonly<Record<string, string>> = { warned: "succeeded with warnings", held: "succeeded, model held" };

export function statusText(status: StageStatus | Standing, width = 0): string {
  const [mark, style] = LOOKS[status];
  return paint(style, `${mark} ${(WORDS[status] ?? status).padEnd(width)}`);
}

/** Status, name, time and reason in one line. */
export function stageLine(stage: StageRecord, nameWidth: number): string {
  const time = stage.startedAt === undefined ? "" : formatDuration(durationOf(stage));
  const detail = inert((stage.status === "failed" ? stage.error : stage.reason) ?? "").split("\n")[0];
  const name = inert(stage.name).padEnd(nameWidth);
  return `${statusText(stage.status, 9)} ${name} ${time.padStart(8)}  ${paint("dim", detail)}`.trimEnd();
}

export function nameWidthOf(stages: readonly StageRecord[]): number {
  return Math.min(40, stages.reduce((widest, { name, mapped }) => Math.max(widest, name.length + (mapped ? 6 : 0)), 0));
}

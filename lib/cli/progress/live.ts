import { formatCount, formatDuration } from "../../base/text/units.ts";
import { durationOf, type StageRecord } from "../../history/records.ts";
import { inert, paint, write } from "../output.ts";
import { progressText } from "../../dag/report.ts";
import { PlainProgress } from "./plain.ts";

const SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";
const BAR_WIDTH = 20;
const [WRAP_OFF, WRAP_ON, ERASE_BELOW] = ["\x1b[?7l", "\x1b[?7h", "\r\x1b[J"];

/** On a terminal: finished stages and logs scroll by, above a redrawn line for each stage that is still to finish. */
export class LiveProgress extends PlainProgress {
  #drawn = 0;

  protected override ongoing(): void {}

  protected override show(lines: readonly string[]): void {
    const open = [...this.stages.values()]
      .filter(({ endedAt, parent, status, waiting }) =>
        endedAt === undefined && (!parent || status === "running" || waiting)
      )
      .sort((a, b) => Number(b.status === "running") - Number(a.status === "running") || a.position - b.position);
    // A terminal that was never given a size reports 0 rows.
    const room = Math.max(1, Math.min(20, (Deno.consoleSize().rows || 24) - 3));
    const live = open.slice(0, room).map((stage) => this.#line(stage));
    if (open.length > room) live.push(paint("dim", `  and ${formatCount(open.length - room)} more`));
    const up = this.#drawn > 0 ? `\x1b[${this.#drawn}A` : "";
    const text = (all: readonly string[]): string => all.map((line) => `${line}\n`).join("");
    // A live line that wrapped would throw off the count of lines to erase.
    write(Deno.stderr, up + ERASE_BELOW + text(lines) + WRAP_OFF + text(live) + WRAP_ON);
    this.#drawn = live.length;
  }

  #line(stage: StageRecord): string {
    const name = inert(stage.name).padEnd(this.nameWidth);
    if (stage.status !== "running") {
      return paint("dim", `· pending   ${name} ${stage.waiting ? `          waits for ${inert(stage.waiting)}` : ""}`);
    }
    const spinner = SPINNER[Math.floor(Date.now() / 80) % SPINNER.length];
    const time = formatDuration(durationOf(stage)).padStart(8);
    return `${paint("cyan", `${spinner} running  `)} ${name} ${time}  ${detailOf(stage).replaceAll("\n", " ")}`;
  }
}

function detailOf({ progress, reason, attempts = [] }: StageRecord): string {
  const attempt = attempts.length > 1 ? `attempt ${attempts.length}  ` : "";
  if (!progress) return attempt + paint("dim", inert(reason ?? ""));
  if (!progress.total) return attempt + inert(progressText(progress));
  const filled = Math.round(BAR_WIDTH * Math.max(0, Math.min(1, progress.done / progress.total)));
  return `${attempt}${paint("cyan", "█".repeat(filled))}${paint("dim", "░".repeat(BAR_WIDTH - filled))} ${
    inert(progressText(progress))
  }`;
}

import type { Observer } from "../../engine/run/journal.ts";
import { KEPT_LINES } from "../../history/log-window.ts";
import type { LogLine, RunStart, StageRecord } from "../../history/records.ts";
import { inert, paint, tell } from "../output.ts";
import { progressText } from "../../dag/report.ts";
import { nameWidthOf, stageLine } from "../report/status.ts";

const DRAW_EVERY_MS = 80;
/** A stage's start is shown at once, unless stages start in quicker succession than this. */
const LEAST_GAP_MS = 10;
const PROGRESS_EVERY_MS = 5000;
const FLOOD_LINES_A_DRAW = 5;

/** Shows a run as lines that are never redrawn, for pipes and log files. */
export class PlainProgress implements Observer {
  protected readonly stages = new Map<string, StageRecord>();
  protected nameWidth = 0;
  readonly #timer = setInterval(() => this.#draw(), DRAW_EVERY_MS);
  readonly #toldAt = new Map<string, number>();
  #lines: string[] = [];
  #floodLines = 0;
  #shownAt = 0;

  started(run: RunStart, stages: readonly StageRecord[]): void {
    this.nameWidth = nameWidthOf(stages);
    for (const stage of stages) this.stages.set(stage.name, stage);
    tell(`${paint("bold", run.workflow)}, run ${run.id}${run.rerunOf ? `, continuing ${run.rerunOf}` : ""}`);
  }

  stage(stage: StageRecord): void {
    const before = this.stages.get(stage.name);
    this.stages.set(stage.name, stage);
    if (!before) this.nameWidth = Math.max(this.nameWidth, nameWidthOf([stage]));
    if (stage.endedAt === undefined) return this.ongoing(stage, before);
    // A mapped stage speaks for its cached and cancelled items.
    const quiet = stage.parent !== undefined && stage.status !== "ran" && stage.status !== "failed";
    if (before?.endedAt === undefined && !quiet) this.#lines.push(stageLine(stage, this.nameWidth));
  }

  log({ stage, line, text }: LogLine): void {
    if (line === KEPT_LINES + 1) this.#lines.push(`  ${inert(stage)} prints a great deal, so only some lines follow.`);
    if (line > KEPT_LINES && ++this.#floodLines > FLOOD_LINES_A_DRAW) return;
    this.#lines.push(`${paint("dim", `  ${inert(stage)} │`)} ${inert(text)}`);
  }

  [Symbol.dispose](): void {
    clearInterval(this.#timer);
    this.#draw();
  }

  protected ongoing(stage: StageRecord, before: StageRecord | undefined): void {
    const { name, status, waiting, progress } = stage;
    if (waiting && waiting !== before?.waiting) this.#lines.push(`  ${inert(name)} waits for ${inert(waiting)}`);
    if (status !== "running") return;
    if (before?.status !== "running") {
      this.#lines.push(stageLine({ ...stage, startedAt: undefined }, this.nameWidth));
      if (performance.now() - this.#shownAt >= LEAST_GAP_MS) this.#showLines();
    } else if (progress && Date.now() - this.#toldAt.get(name)! >= PROGRESS_EVERY_MS) {
      this.#lines.push(`  ${inert(name)}: ${inert(progressText(progress))}`);
    } else return;
    this.#toldAt.set(name, Date.now());
  }

  protected show(lines: readonly string[]): void {
    if (lines.length > 0) tell(lines.join("\n"));
  }

  #draw(): void {
    this.#showLines();
    this.#floodLines = 0;
  }

  #showLines(): void {
    if (this.#lines.length > 0) this.#shownAt = performance.now();
    this.show(this.#lines);
    this.#lines = [];
  }
}

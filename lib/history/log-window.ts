import type { LogLine } from "./records.ts";

/** An attempt's log keeps this many first lines, and as many last ones. */
export const KEPT_LINES = 10_000;

const FLOOD_LINES = 500;
const FLOOD_WRITE_MS = 5000;

/** One attempt's lines that are not stored yet. It stays small however much the stage prints. */
export class LogWindow {
  lines = 0;
  #head: LogLine[] = [];
  #tail: LogLine[] = [];
  #takenAt = Date.now();

  constructor(readonly stage: string, readonly attempt: number) {}

  add(text: string): LogLine {
    const line = { stage: this.stage, attempt: this.attempt, line: ++this.lines, at: Date.now(), text };
    (line.line <= KEPT_LINES ? this.#head : this.#tail).push(line);
    if (this.#tail.length >= 1.25 * KEPT_LINES) this.#tail = this.#tail.slice(-KEPT_LINES);
    return line;
  }

  /** The lines to store now. A flood is stored only now and then, since most of it is soon replaced. */
  take(ended: boolean): LogLine[] {
    const head = this.#head.splice(0);
    if (!ended && this.#tail.length > FLOOD_LINES && Date.now() - this.#takenAt < FLOOD_WRITE_MS) return head;
    this.#takenAt = Date.now();
    return head.concat(this.#tail.splice(0));
  }
}

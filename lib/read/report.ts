import { QuiverError } from "../base/errors.ts";
import { countOf, formatCount } from "../base/text/units.ts";
import { USUAL_MAX_REJECTS } from "./options.ts";

/** With this many rejects, reading on to the end would only fill memory. */
const HOPELESS_REJECTS = 100_000;

export interface Reject {
  readonly file: string;
  readonly line: number;
  readonly reason: string;
}

export function placeOf(file: string, line: number): string {
  return `${file} line ${line}`;
}

/** All that reading has to tell: how many rows it met, which it rejected, and what it skipped or assumed. */
export class Report {
  /** Data rows, the rejected ones too. */
  read = 0;
  /** False once a choice is made that other files of the source could sway, or be swayed by. */
  standsAlone = true;
  #rejects: Reject[] = [];
  #notes = new Map<string, { place: string; times: number }>();
  #notedFiles = new Set<string>();

  constructor(readonly maxRejects: number = USUAL_MAX_REJECTS) {}

  /** For the second pass, which may be made more than once. */
  copy(): Report {
    const copy = new Report(this.maxRejects);
    copy.read = this.read;
    copy.#rejects = [...this.#rejects];
    copy.#notes = structuredClone(this.#notes);
    copy.#notedFiles = new Set(this.#notedFiles);
    return copy;
  }

  /** The same event in many places becomes one sentence. */
  note(event: string, place: string, times = 1): void {
    const known = this.#notes.get(event);
    if (known) known.times += times;
    else this.#notes.set(event, { place, times: Math.max(times, 1) });
  }

  /** Counts a file once, however often the event is met in it. */
  noteFile(event: string, file: string): void {
    const key = `${event}\0${file}`;
    if (!this.#notedFiles.has(key)) this.note(event, file);
    this.#notedFiles.add(key);
  }

  reject(file: string, line: number, reason: string): void {
    const count = this.#rejects.push({ file, line, reason });
    if (count % HOPELESS_REJECTS === 0 && count > this.read / 2) this.checkRejects();
  }

  get rejects(): readonly Reject[] {
    return this.#rejects.sort((a, b) => a.file === b.file ? a.line - b.line : a.file < b.file ? -1 : 1);
  }

  get hasOnlyRejects(): boolean {
    return this.#notes.size === 0;
  }

  get notes(): string[] {
    const notes = [...this.#notes].map(([event, { place, times }]) =>
      `${event}: ${place}${times > 1 ? ` and ${formatCount(times - 1)} more` : ""}.`
    );
    return this.#rejects.length > 0 ? [`Rejected ${this.#tally()}. ${this.#examples(3).join(" ")}`, ...notes] : notes;
  }

  checkRejects(): void {
    const { length } = this.#rejects;
    // One bad row, such as a last row cut short, should not sink a small file.
    const spared = length === 1 && this.read > 1 && this.maxRejects === USUAL_MAX_REJECTS;
    if (spared || length <= this.maxRejects * this.read) return;
    const areShort = this.#rejects.filter(({ reason }) => reason.startsWith("too few")).length > length / 2;
    throw new QuiverError([
      `Could not read ${this.#tally()}, which is over the ${Number((this.maxRejects * 100).toFixed(4))}% allowed.`,
      ...this.#examples(5).map((example) => `  ${example}`),
      areShort
        ? "If the file leaves out empty fields at the end of a row, pass --pad-short-rows. To go on without these rows, raise --max-rejects."
        : "Fix the file, or raise --max-rejects to go on without these rows.",
    ].join("\n"));
  }

  #tally(): string {
    return `${formatCount(this.#rejects.length)} of ${countOf(this.read, "row")}`;
  }

  #examples(count: number): string[] {
    return this.rejects.slice(0, count).map(({ file, line, reason }) => `${placeOf(file, line)}: ${reason}.`);
  }
}

import { cast } from "../../table/cast/cast.ts";
import type { ReadOptions } from "../options.ts";
import type { Part } from "../part.ts";
import type { Report } from "../report.ts";

/** What pandas, R and Spark call the row numbers that they save. */
const INDEX_NAME = /^(|Unnamed: 0(\.\d+)?|\.\.\.1|__index_level_0__)$/;

/** Tells saved row numbers from an index of years or ids. */
export class RowNumbers {
  /** By position, where the count stood at the end of the last part, as one table may be saved in several files. */
  readonly #last: number[] = [];

  constructor(readonly options: ReadOptions, readonly report: Report) {}

  areAt(part: Part, position: number): boolean {
    const name = part.names[position];
    const isIndex = INDEX_NAME.test(name) && (name !== "" || position < part.names.findIndex((other) => other !== ""));
    if (!isIndex || !part.batches.some(({ columns }) => columns[position])) return false;
    if (!this.options.dropIndex) this.report.standsAlone = false;
    const counts = this.options.dropIndex || this.#counts(part, position);
    const event = counts
      ? "Left out the column of row numbers in these files"
      : "Kept an index that does not count the rows";
    if (this.options.others !== "drop") this.report.note(event, part.file);
    return counts;
  }

  /** Whether it goes up by one from 0 or 1. Where lines were skipped or rejected, it may jump by as many or start again. */
  #counts({ batches }: Part, position: number): boolean {
    let [last, lastLine] = [this.#last[position] ?? NaN, -Infinity];
    for (const batch of batches) {
      const cells = batch.columns[position]?.load();
      if (!cells) return false;
      const [numbers, lines] = [cast(cells, "float64").values as Float64Array, batch.lines()];
      for (let row = 0; row < batch.length; last = numbers[row], lastLine = lines[row++]) {
        const [number, skipped] = [numbers[row], lines[row] - lastLine - 1];
        const goesOn = number > last && number <= last + 1 + (Number.isFinite(skipped) ? skipped : 0);
        if (!Number.isInteger(number) || !(goesOn || (skipped > 0 && (number === 0 || number === 1)))) return false;
      }
    }
    this.#last[position] = last;
    return true;
  }
}

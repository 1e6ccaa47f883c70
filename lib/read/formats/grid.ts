import { SAMPLE_ROWS } from "./csv/dialect.ts";
import { extentOf } from "./csv/fields.ts";
import { hintsFrom } from "../values/hints.ts";
import { findLayout } from "../shape/layout.ts";
import type { Intake } from "../part.ts";
import { Screen } from "../shape/screen.ts";

/** Reads rows that are already split into fields, such as a worksheet's, with the same care as a text file's. */
export function readGrid(file: string, rows: readonly (readonly string[])[], intake: Intake): void {
  const numbered = rows.map((fields, index) => ({ fields, line: index + 1 }));
  const sample = numbered.filter(({ fields }) => extentOf(fields) > 0).slice(0, SAMPLE_ROWS);
  if (sample.length === 0) return;
  const { names, lastHeadLine } = findLayout(file, sample, intake.options, intake.report);
  const screen = new Screen(intake, file, { ...hintsFrom(sample), decimal: "." }, names);
  for (const { fields, line } of numbered.slice(lastHeadLine)) screen.offer(fields, line);
  screen.finish();
}

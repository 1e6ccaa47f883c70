import { SAMPLE_ROWS } from "./csv/dialect.ts";
import { extentOf } from "./csv/fields.ts";
import { hintsFrom } from "../values/hints.ts";
import { findLayout } from "../shape/layout.ts";
import type { Hints, Intake } from "../part.ts";
import { gateFor } from "../shape/screen.ts";

/** Reads rows that are already split into fields, such as a worksheet's, with the same care as a text file's. */
export function readGrid(
  file: string,
  rows: readonly (readonly string[])[],
  intake: Intake,
  hints: Hints = { decimal: "." },
): void {
  const numbered = rows.map((fields, index) => ({ fields, line: index + 1 }));
  const sample = numbered.filter(({ fields }) => extentOf(fields) > 0).slice(0, SAMPLE_ROWS);
  if (sample.length === 0) return;
  const layout = findLayout(file, sample, intake.options, intake.report);
  const gate = gateFor(intake, file, { ...hintsFrom(sample), ...hints }, layout);
  for (const { fields, line } of numbered.slice(layout.lastHeadLine)) gate.offer(fields, line);
  gate.finish();
}

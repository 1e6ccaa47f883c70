import { type Frame, type ReadParams, type Table, USUAL_MAX_REJECTS } from "quiver";
import { countOf, nameKey } from "quiver/text";
import { z } from "zod";
import { apiName, PUBLISHED_COLUMNS } from "./columns.ts";

/** What reading one file on its own showed. */
export const verdictSchema = z.object({
  standsAlone: z.boolean(),
  names: z.array(z.string()),
  read: z.int(),
  rejected: z.int(),
  notes: z.array(z.string()),
});

type Verdict = z.output<typeof verdictSchema>;

/** Whether the files' own tables, end to end, are the table that reading them together would give. */
export function fitTogether(files: readonly Verdict[], { maxRejects = USUAL_MAX_REJECTS }: ReadParams): boolean {
  const names = [...new Set(files.flatMap(({ names }) => names))];
  const total = (count: "read" | "rejected"): number => files.reduce((sum, file) => sum + file[count], 0);
  return files.every(({ standsAlone }) => standsAlone) && total("rejected") <= maxRejects * total("read") &&
    names.length > 0 && new Set(names.map(nameKey)).size === names.length;
}

/** The tables end to end: the published columns first, and nulls where a file lacks a column. */
export function* joined(tables: readonly Table[]): Generator<Frame> {
  const names = new Set(tables.flatMap(({ names }) => names));
  const ordered = [...new Set([...PUBLISHED_COLUMNS.map(apiName).filter((name) => names.has(name)), ...names])];
  for (const batch of tables.values().filter(({ names }) => names.length > 0).flatMap((table) => table.batches())) {
    const nulls = { codes: new Int8Array(batch.numRows).fill(-1), levels: [] };
    const absent = ordered.filter((name) => !(name in batch.columns)).map((name) => [name, nulls]);
    yield batch.with(Object.fromEntries(absent)).select(ordered);
  }
}

/** The same remark on many files becomes one. */
export function notesOf(files: readonly Verdict[]): string[] {
  const eventOf = (note: string): string => note.split(": ")[0].replace(/ \([\d,]+\)|^Rejected .*/g, "");
  return [...Map.groupBy(files.flatMap(({ notes }) => notes), eventOf).values()].map(([first, ...others]) =>
    others.length > 0 ? `${first} Likewise in ${countOf(others.length, "more file")}.` : first
  );
}

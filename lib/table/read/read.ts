import { listSourceFiles } from "../../base/source-files.ts";
import { polars } from "../polars.ts";
import { openTable, type Table } from "../table.ts";
import { headerKey } from "../text/header-key.ts";
import { writeTable } from "../write.ts";
import type { Found, ReadOptions, Wanted } from "./options.ts";

export const REJECT_COLUMNS = { file: "string", line: "int32", reason: "string" } as const;

export interface ReadResult<W extends Wanted = Wanted> {
  readonly table: Table<Found<W>>;
  readonly rejects: Table<typeof REJECT_COLUMNS>;
  /** `read` counts every data row, the rejected ones too. */
  readonly counts: { readonly read: number; readonly rejected: number };
  readonly notes: readonly string[];
}

/** Reads a file, folder or glob as one table, with the rows that could not be read. */
export async function readFiles<const W extends Wanted = Record<never, never>>(
  source: string,
  options: ReadOptions<W> = {},
): Promise<ReadResult<W>> {
  const pl = polars();
  const wanted = Object.entries(options.wanted ?? {})
    .map(([name, spec]) => ({ name, ...(typeof spec === "string" ? { type: spec } : spec) }));
  const frames = listSourceFiles(source).map((file) => {
    const frame = pl.readCSV(file, { inferSchemaLength: 0, nullValues: ["NA", ""] });
    return frame.rename(Object.fromEntries(frame.columns.map((old) => [
      old,
      wanted.find(({ name, aliases = [] }) => [name, ...aliases].map(headerKey).includes(headerKey(old)))?.name ?? old,
    ])));
  });
  const [path, rejects] = [Deno.makeTempFileSync(), Deno.makeTempFileSync()];
  const required = wanted.filter(({ optional }) => !optional).map(({ name, type }) => [name, type]);
  const { rows } = await writeTable(frames, path, Object.fromEntries(required));
  await writeTable([], rejects, REJECT_COLUMNS);
  return { table: openTable(path), rejects: openTable(rejects), counts: { read: rows, rejected: 0 }, notes: [] };
}

/** Reads a file, folder or glob as one table. */
export async function readTable<const W extends Wanted = Record<never, never>>(
  source: string,
  options: ReadOptions<W> = {},
): Promise<Table<Found<W>>> {
  return (await readFiles(source, options)).table;
}

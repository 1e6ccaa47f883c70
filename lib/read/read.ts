import { importLate } from "../base/import-late.ts";
import { modulePath } from "../base/installation.ts";
import type { Columns } from "../table/columns.ts";
import type { WrittenTable } from "../table/file-table.ts";
import type { Table } from "../table/table.ts";
import { type Found, type ReadOptions, type Wanted, wantedColumns } from "./options.ts";

export const REJECT_COLUMNS = { file: "string", line: "int32", reason: "string" } as const;

/** How much of the progress bar the first pass gets. */
const FIRST_PASS_PERCENT = 70;

export interface ReadResult<W extends Wanted = Wanted> {
  readonly table: Table<Found<W>>;
  readonly rejects: Table<typeof REJECT_COLUMNS>;
  /** `read` counts every data row, the rejected ones too. */
  readonly counts: { readonly read: number; readonly rejected: number };
  /** What was rejected, skipped or assumed. */
  readonly notes: readonly string[];
  /** Sources for which this is true give the same values whether they are read apart or together. */
  readonly standsAlone: boolean;
}

/** Reads a file, folder or glob as one table, and gives the rows that could not be read as another. */
export async function readFiles<const W extends Wanted = Record<never, never>>(
  source: string,
  options: ReadOptions<W> = {},
): Promise<ReadResult<W>> {
  const { assemble, gather, Intake, offerTeam, openTable, writeTable } = await loadReader();
  const intake = new Intake(options);
  using _spool = intake.spool;
  const team = await gather(source, intake, progressOf(options, 0, FIRST_PASS_PERCENT));
  using _offer = team && offerTeam(team);
  const { report } = intake;
  const [table, rejects] = [Deno.makeTempFileSync({ suffix: ".arrow" }), Deno.makeTempFileSync({ suffix: ".arrow" })];
  const { notes } = assemble(
    intake,
    wantedColumns(options.wanted),
    table,
    report,
    progressOf(options, FIRST_PASS_PERCENT, 100),
  );
  await writeTable(report.rejects, rejects, REJECT_COLUMNS);
  for (const note of notes) options.context?.note?.(note);
  const counts = { read: report.read, rejected: report.rejects.length };
  return { table: openTable(table), rejects: openTable(rejects), counts, notes, standsAlone: report.standsAlone };
}

/**
 * Reads a file, folder or glob as one table. Returned from a task, it finds and parses the output's declared columns,
 * and the rows that it rejects are counted in the run's summary.
 */
export async function readTable<const W extends Wanted = Record<never, never>>(
  source: string,
  options: ReadOptions<W> = {},
): Promise<Table<Found<W>>> {
  const { assemble, FileTable, gather, Intake } = await loadReader();
  const intake = new Intake(options);
  using _team = await gather(source, intake, progressOf(options, 0, FIRST_PASS_PERCENT));
  const storeAs = (path: string, declared: Columns): WrittenTable => {
    const wanted = wantedColumns(options.wanted ?? declared);
    const written = assemble(intake, wanted, path, intake.report.copy(), progressOf(options, FIRST_PASS_PERCENT, 100));
    if (!options.context?.note) return written;
    for (const note of written.notes) options.context.note(note);
    return { ...written, notes: [] };
  };
  return new FileTable(storeAs, options.wanted === undefined);
}

function progressOf({ context }: ReadOptions, from: number, to: number): (share: number) => void {
  return (share) => {
    context?.signal?.throwIfAborted();
    context?.progress?.(Math.round(from + share * (to - from)), 100, "percent");
  };
}

function loadReader(): Promise<typeof import("./deferred.ts")> {
  return importLate(modulePath("lib/read/deferred"));
}

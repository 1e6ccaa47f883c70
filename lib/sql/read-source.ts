import { FileTable } from "../table/file-table.ts";
import type { Table } from "../table/table.ts";
import type { SqlContext } from "./request.ts";

/** A source as Quiver's own reader takes it, with the reader's notes passed on to the stage. */
export async function readSource(source: string, context: Pick<SqlContext, "note">): Promise<Table> {
  const table = await (await import("../read/read.ts")).readTable(source);
  for (const note of table instanceof FileTable ? table.notes : []) context.note(note);
  return table;
}

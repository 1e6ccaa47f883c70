import { type ReadParams, readTable } from "quiver";
import { requirePlace } from "../count.ts";
import { TRIP_COLUMNS } from "../layouts.ts";
import type { Positions } from "./queries.ts";

const AS_POSITIONS = Object.fromEntries(
  Object.entries(TRIP_COLUMNS).map(([name, column]) => [name, { ...column, type: "int32" } as const]),
);

/** Has Quiver's reader match the names, by giving it the header over a row of positions. `path` takes that file. */
export async function readHeader(
  header: string,
  { columns }: ReadParams,
  path: string,
): Promise<{ positions: Positions; width: number }> {
  const width = header.replace(/"[^"]*"/g, "").split(",").length;
  Deno.writeTextFileSync(path, `${header}\n${Array.from({ length: width }, (_, at) => at)}\n`);
  const found = await readTable(path, { columns, headerLine: 1, delimiter: ",", wanted: AS_POSITIONS, others: "drop" });
  requirePlace(path, found);
  return { positions: found.rows()[0] as Positions, width };
}

import { QuiverError, readFiles, type Table, type TaskContext } from "quiver";
import type { Found, Wanted } from "../../lib/table/read/options.ts";

/** Reads the wanted columns of the zones, weather or events beside the trips. The reading flags are the trips' alone. */
export async function readBeside<const W extends Wanted>(
  source: string,
  wanted: W,
  context?: TaskContext,
): Promise<Table<Found<W>>> {
  try {
    return (await readFiles(source, { wanted, others: "drop", usualDateOrder: "mdy", context })).table;
  } catch (cause) {
    if (!(cause instanceof QuiverError) || !cause.message.includes(" --")) throw cause;
    throw new QuiverError(`${cause.message}\nThose flags reach only --source, so change this file itself.`, { cause });
  }
}

import {
  optional,
  QuiverError,
  readFiles,
  readOptions,
  type ReadResult,
  type TaskContext,
  value,
  type Wanted,
} from "quiver";
import { z } from "zod";

const fileOptions = z.strictObject(readOptions.shape).optional();

const besideSchema = z.strictObject({
  zones: fileOptions,
  weather: fileOptions,
  stations: fileOptions,
  events: fileOptions,
  venues: fileOptions,
});

/** The reading flags are the trips' alone, so each of the other files has its own options here. */
export type BesideOptions = z.output<typeof besideSchema>;

export const readBesideParam = besideSchema.optional().describe(
  'Reading options for the other files, as JSON: {"weather":{"dateOrder":"dmy"}}',
);

export const besideInput = optional(value(besideSchema));

export interface FileBeside {
  readonly path: string;
  /** The param that named it. A feed has none. */
  readonly param?: keyof BesideOptions;
  readonly options?: BesideOptions;
}

/** Reads the wanted columns of the zones, weather or events beside the trips. */
export async function readBeside<const W extends Wanted>(
  { path, param, options }: FileBeside,
  wanted: W,
  context?: TaskContext,
): Promise<ReadResult<W>["table"]> {
  const given = param && options?.[param];
  try {
    return (await readFiles(path, { ...given, wanted, others: "drop", usualDateOrder: "mdy", context })).table;
  } catch (cause) {
    if (!(cause instanceof QuiverError) || !cause.message.includes(" --")) throw cause;
    const wayOut = param
      ? `For --${param}, give them as in --read-beside '{"${param}":{"columns":["old=new"],"dateOrder":"dmy"}}'.`
      : "The feed itself must change.";
    throw new QuiverError(`${cause.message}\nThose flags reach only --source. ${wayOut}`, { cause });
  }
}

/** Files on the cluster: listing them for the cache, and reading them as a table. */
import { createHash } from "node:crypto";
import { QuiverError } from "../../base/errors.ts";
import { IN_PARTITION } from "../../base/source-files.ts";
import type { SparkFiles } from "../../dag/spark-files.ts";
import { framesOfArrow } from "../../table/arrow/frames.ts";
import { type Files, selectFrom } from "./connect/protocol.ts";
import type { Session } from "./connect/session.ts";

const FORMATS: Readonly<Record<string, RegExp>> = {
  parquet: /\.(parquet|parq|pq)$/i,
  orc: /\.orc$/i,
  csv: /\.[ct]sv(\.(gz|bz2|zst))?$/i,
  json: /\.(json|jsonl|ndjson)(\.(gz|bz2|zst))?$/i,
};

/** By its own defaults, Spark turns a bad row into nulls, and takes the columns of one file for those of all. */
const OPTIONS: Readonly<Record<string, Record<string, string>>> = {
  parquet: { mergeschema: "true" },
  orc: { mergeschema: "true" },
  csv: { header: "true", mode: "FAILFAST", enforceschema: "false", escape: '"' },
  json: { mode: "FAILFAST" },
};

export interface Listing {
  /** A hash of the files' names, sizes and times of change. */
  readonly state: string;
  readonly paths: readonly string[];
}

export function requireAbsolute(path: string): void {
  if (/^(\/|[a-z][a-z\d+.-]*:\/)/i.test(path)) return;
  throw new QuiverError(`The cluster cannot tell where "${path}" is. Give an absolute path, or a URL such as s3a://….`);
}

/** Notes the files as they are now, and gives a function that fetches that list. Neither reads a file's contents. */
export async function noteFiles(session: Session, path: string): Promise<() => Promise<Listing>> {
  requireAbsolute(path);
  const options = { recursiveFileLookup: "true" };
  // Unlike the format's own columns, these keep the values of the moment at which the view was made.
  const version = "concat_ws(' ', _metadata.file_size, unix_micros(_metadata.file_modification_time)) as version";
  const view = await session.view(selectFrom({ format: "binaryFile", options, paths: [path] }, "path", version));
  return async () => {
    const versions = new Map<string, string>();
    const take = (arrow: Uint8Array): void => {
      for (const frame of framesOfArrow(arrow)) {
        for (const { path, version } of frame.rows()) versions.set(path as string, version as string);
      }
    };
    await session.execute({ root: { sql: { query: `select * from ${view}` } } }, take, { isQuiet: true });
    const [paths, hash] = [[...versions.keys()].sort(), createHash("sha256")];
    for (const one of paths) hash.update(`${one}\0${versions.get(one)}\0`);
    return { state: hash.digest("hex"), paths };
  };
}

export async function stateOfFiles(session: Session, path: string): Promise<string> {
  const fetchListing = await noteFiles(session, path);
  return (await fetchListing()).state;
}

export function pathOf(files: SparkFiles): string {
  return typeof files === "string" ? files : files.path;
}

/** Waits for the listing only if something is left to tell from the files' names. */
export async function readingOf(files: SparkFiles, listing: Promise<Listing>): Promise<Files> {
  const given: Exclude<SparkFiles, string> = typeof files === "string" ? { path: files } : files;
  const { path, schema, format = formatOf(path, (await listing).paths) } = given;
  const own = Object.fromEntries(Object.entries(given.options ?? {}).map(([name, to]) => [name.toLowerCase(), to]));
  const areAll = async (form: RegExp): Promise<boolean> => (await listing).paths.every((one) => form.test(one));
  const options = {
    ...OPTIONS[format.toLowerCase()],
    ...format.toLowerCase() === "csv" && !own.delimiter && await areAll(/\.tsv(\.\w+)?$/i) && { sep: "\t" },
    // Spark passes over folders that are not named key=value, unless it is told to take no columns from any.
    recursivefilelookup: own.recursivefilelookup ?? String(!await areAll(IN_PARTITION)),
    ...own,
  };
  return { format, schema, options, paths: [path] };
}

function formatOf(path: string, paths: readonly string[]): string {
  if (paths.length === 0) throw new QuiverError(`The cluster finds no data in ${path}. Check the path.`);
  const format = Object.keys(FORMATS).find((name) => paths.every((one) => FORMATS[name].test(one)));
  if (format) return format;
  throw new QuiverError(
    `The files of ${path} are not all Parquet, ORC, CSV or JSON by their names. Choose some with a glob, ` +
      'or name their format: { path, format: "csv" }.',
  );
}

/** Files on the cluster: listing them for the cache, and reading them as a table. */
import { createHash } from "node:crypto";
import { QuiverError } from "../../base/errors.ts";
import type { SparkFiles } from "../../dag/spark-files.ts";
import { framesOfArrow } from "../../table/arrow/frames.ts";
import type { Relation } from "./connect/protocol.ts";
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

/** Reads no file's contents. */
export async function listFiles(session: Session, path: string): Promise<Listing> {
  requireAbsolute(path);
  const name = `quiver_${crypto.randomUUID().replaceAll("-", "")}`;
  const input = { read: { files: { format: "binaryFile", options: { recursiveFileLookup: "true" }, paths: [path] } } };
  await session.execute({ command: { view: { name, input } } });
  const query = `select path, concat_ws(' ', length, unix_micros(modificationTime)) as version from ${name}`;
  const versions = new Map<string, string>();
  await session.execute({ root: { sql: { query } } }, (arrow) => {
    for (const frame of framesOfArrow(arrow)) {
      for (const { path, version } of frame.rows()) versions.set(path as string, version as string);
    }
  });
  const [paths, hash] = [[...versions.keys()].sort(), createHash("sha256")];
  for (const one of paths) hash.update(`${one}\0${versions.get(one)}\0`);
  return { state: hash.digest("hex"), paths };
}

export function pathOf(files: SparkFiles): string {
  return typeof files === "string" ? files : files.path;
}

export function relationOf(files: SparkFiles, { paths }: Listing): Relation {
  const given: Exclude<SparkFiles, string> = typeof files === "string" ? { path: files } : files;
  const { path, format = formatOf(path, paths), schema, options = {} } = given;
  // Spark passes over folders that are not named key=value, unless it is told to take no columns from any.
  const isPartitioned = paths.every((one) => /\/[^/=]+=[^/]*\/[^/]+$/.test(one));
  const all = {
    ...OPTIONS[format.toLowerCase()],
    ...format.toLowerCase() === "csv" && paths.every((one) => /\.tsv(\.\w+)?$/i.test(one)) && { sep: "\t" },
    recursivefilelookup: String(!isPartitioned),
    ...Object.fromEntries(Object.entries(options).map(([name, value]) => [name.toLowerCase(), value])),
  };
  return { read: { files: { format, schema, options: all, paths: [path] } } };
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

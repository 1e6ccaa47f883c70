import { globSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { QuiverError } from "./errors.ts";
import { entriesOf, statIfPresent } from "./files.ts";
import { didYouMean } from "./text/suggest.ts";

export const WILDCARD = /[*?[{]/;

/** Matches the path of a file whose folder is named like `year=2024`. */
export const IN_PARTITION = /\/[^/=]+=[^/]*\/[^/]+$/;

/** Hidden files, Spark's markers and checksums, and the litter of desktops and spreadsheets. */
const NOT_DATA =
  /^(\.|~\$|_(SUCCESS|temporary|started_|committed_|metadata|common_metadata|spark_metadata|_MACOSX))|\.crc$|^(Thumbs\.db|desktop\.ini)$/;

/** The data files of a file, folder (at any depth) or glob, in name order. There is at least one. */
export function listSourceFiles(source: string): string[] {
  const files = matchesOf(source).flatMap((path) => filesUnder(path, isData)).sort();
  if (files.length > 0) return [...new Set(files)];
  if (statIfPresent(source)) throw new QuiverError(`The folder ${source} holds no data files. Name one that does.`);
  throw notFound(source);
}

/** Every file that a task could read through this source, hidden ones too, in name order. */
export function listAllFiles(source: string, skipFolder: string): string[] {
  const matches = matchesOf(source, () => true);
  if (matches.length === 0) throw notFound(source);
  const wanted = (path: string): boolean => path !== skipFolder && !path.endsWith(`${sep}.git`);
  const files = matches.flatMap((path) => statIfPresent(path)?.isFile ? withJournal(path) : filesUnder(path, wanted));
  // SQLite makes these two for a mere reader too.
  const isLitter = (path: string): boolean =>
    /-(shm|wal)$/.test(path) && files.includes(path.slice(0, -4)) && (path.endsWith("m") || !statIfPresent(path)?.size);
  return [...new Set(files.filter((path) => !isLitter(path)))].sort();
}

/** A file, and the write-ahead log beside it that holds its latest changes if it is a SQLite database. */
export function withJournal(file: string): string[] {
  return statIfPresent(`${file}-wal`)?.size ? [file, `${file}-wal`] : [file];
}

/** Its facts, for a stamp. SQLite sets the owner of its log whenever it opens it, which is no edit. */
export function statForEdits(file: string): Deno.FileInfo {
  const info = Deno.statSync(file);
  return file.endsWith("-wal") ? { ...info, ctime: null } : info;
}

/** The folder from which a source's files are named: itself, a file's folder, or a glob's fixed part. */
export function sourceRoot(source: string): string {
  if (statIfPresent(source)?.isDirectory) return source;
  let root = dirname(source);
  while (WILDCARD.test(root) && !statIfPresent(root)) root = dirname(root);
  return root;
}

function isData(path: string): boolean {
  return !NOT_DATA.test(path.slice(path.lastIndexOf(sep) + 1));
}

function matchesOf(source: string, wanted: (path: string) => boolean = isData): string[] {
  if (statIfPresent(source)) return [source];
  if (!WILDCARD.test(source)) return [];
  // Matching from the fixed part keeps brackets in real folder names literal.
  const root = sourceRoot(source);
  const pattern = root === "." && !source.startsWith("./") ? source : source.slice(root.length).replace(/^\//, "");
  return [...new Set(alternativesOf(pattern).flatMap((one) => expand(root, one.split("/").filter(Boolean))))].filter(
    wanted,
  );
}

/** Takes a pattern one name at a time, since `globSync` does not look into a linked folder. */
function expand(path: string, [name, ...rest]: readonly string[], visited: readonly string[] = []): string[] {
  if (name === undefined) return [path];
  if (!statIfPresent(path)?.isDirectory) return [];
  if (name !== "**") {
    const names = WILDCARD.test(name) || name.includes("(") ? globSync(name, { cwd: path }) : [name];
    return names.map((one) => join(path, one)).filter(statIfPresent).flatMap((child) => expand(child, rest));
  }
  const real = Deno.realPathSync(path);
  if (visited.includes(real)) return [];
  const below = entriesOf(path).filter((entry) => !entry.isFile && !entry.name.startsWith("."))
    .flatMap((entry) => expand(join(path, entry.name), [name, ...rest], [...visited, real]));
  return [...expand(path, rest), ...below];
}

/** Spells out braces, whose choices may span folders. */
function alternativesOf(pattern: string): string[] {
  const braces = /\{([^{}]*,[^{}]*)\}/.exec(pattern);
  if (!braces) return [pattern];
  return braces[1].split(",").flatMap((choice) => alternativesOf(pattern.replace(braces[0], () => choice)));
}

function filesUnder(path: string, wanted: (path: string) => boolean, visited: readonly string[] = []): string[] {
  const info = statIfPresent(path);
  if (!info?.isDirectory) return info?.isFile ? [path] : [];
  // Links can lead back to a folder above.
  const real = Deno.realPathSync(path);
  if (visited.includes(real)) return [];
  return entriesOf(path).map(({ name }) => join(path, name)).filter(wanted)
    .flatMap((child) => filesUnder(child, wanted, [...visited, real]));
}

function notFound(source: string): QuiverError {
  if (WILDCARD.test(source)) return new QuiverError(`No file matches ${source}. Check the pattern and its folder.`);
  const siblings = entriesOf(dirname(source)).map(({ name }) => name);
  const hint = didYouMean(source.slice(source.lastIndexOf(sep) + 1), siblings) || " Check the path.";
  return new QuiverError(`There is no file or folder at ${source}.${hint}`);
}

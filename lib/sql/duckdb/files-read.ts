/** Tells the cache of the files that a query names itself, as in `from 'rates.csv'`. */
import { homedir } from "node:os";
import { join, matchesGlob, resolve } from "node:path";
import { accountedFor, reportFile, reportUnrepeatable } from "../../cache/reads/report.ts";
import { sqlString } from "../../table/duckdb.ts";
import { literalPath } from "../../table/polars/library.ts";
import type { Token } from "../tokens.ts";
import type { Session } from "./session.ts";

const WILDCARD = /[*?[]/;
/** These take a pattern that matches nothing, and need not open what it matches. */
const LISTERS = /^(glob|read_text|read_blob)$/i;

/** Gives the folder of DuckDB's log. */
export async function watchFiles(session: Session): Promise<string> {
  // Kept in memory, the log would itself be spilled, and DuckDB deadlocks when it logs that.
  const log = session.newPath(".log");
  await session.rows(`call enable_logging('FileSystem', storage = 'file', storage_path = ${sqlString(log)})`);
  return log;
}

/** The view `duckdb_logs` and the JSON functions each take 20 ms to start, so neither is used. */
async function pathsOpened(session: Session, log: string): Promise<string[]> {
  await session.rows("call disable_logging()");
  const entries = join(log, "duckdb_log_entries.csv");
  const logged = await session.rows(
    `select distinct message from read_csv(${sqlString(literalPath(entries))}, auto_detect = false, header = true,
       escape = '"', hive_partitioning = false, max_line_size = 100000, buffer_size = 400000,
       columns = {context: 'text', time: 'text', type: 'text', level: 'text', message: 'text'})
     where type = 'FileSystem' and contains(message, '"OPEN"')`,
  );
  const calls: { op: string; path: string }[] = logged.map(([message]) => JSON.parse(String(message)));
  return calls.filter(({ op }) => op === "OPEN").map(({ path }) => path);
}

export async function reportFilesRead(
  session: Session,
  log: string,
  tokens: readonly Token[],
  values: Readonly<Record<string, unknown>>,
): Promise<void> {
  const cwd = accountedFor(() => Deno.cwd());
  const absolute = (path: string): string => resolve(cwd, expanded(path));
  const paths = (await pathsOpened(session, log)).map(absolute);
  const opened = paths.filter((path) => !session.isOwn(path));
  const textsOf = ({ kind, text }: Token): string[] =>
    kind === "parameter" ? stringsIn(values[text]) : kind === "symbol" ? [] : [text];
  const texts = [...new Set(tokens.flatMap(textsOf))];
  const named = new Set(opened.length > 0 ? texts.map(absolute) : []);
  const patterns = texts.filter((text) => WILDCARD.test(text));
  const found = opened.filter((path) => !named.has(path));
  // A pattern counts even if all that it matches today is known by other ways.
  const matching = patterns.filter((pattern) => paths.some((path) => matchesGlob(path, absolute(pattern))));
  let isComputed = patterns.length > 0 &&
    found.some((path) => !matching.some((pattern) => matchesGlob(path, absolute(pattern))));
  for (const [at, { kind, text }] of tokens.entries()) {
    if (kind !== "name" || !LISTERS.test(text) || tokens[at + 1]?.text !== "(") continue;
    if (tokens[at + 3]?.text === ")") matching.push(...textsOf(tokens[at + 2]));
    else isComputed = true;
  }
  if (isComputed) reportUnrepeatable("The query computes a pattern of files (take them as a source() instead)");
  // A relative path counts from wherever the next run is started.
  const spelled = new Map(texts.map((text) => [absolute(text), text]));
  for (const path of [...opened.map((path) => spelled.get(path) ?? path), ...matching]) reportFile(expanded(path));
}

function stringsIn(value: unknown): string[] {
  if (typeof value === "string") return [value];
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(stringsIn) : [];
}

function expanded(path: string): string {
  return path.replace(/^file:(\/\/)?/, "").replace(/^~(?=\/)/, homedir);
}

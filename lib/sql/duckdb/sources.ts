/** Users' files as views. DuckDB reads Parquet, CSV and JSON where they lie, and Quiver's reader takes the rest. */
import { IN_PARTITION, listSourceFiles } from "../../base/source-files.ts";
import { sqlName, sqlString } from "../../table/duckdb.ts";
import { literalPath } from "../../table/polars/library.ts";
import { readSource } from "../read-source.ts";
import type { Copies } from "./copies.ts";
import type { Session } from "./session.ts";
import { prepareTable } from "./tables.ts";
import { checkedCell, columnsToKeepAsText, type Typed } from "./text-types.ts";

interface TextFiles {
  readonly session: Session;
  /** The first arguments of DuckDB's reader. */
  readonly reading: string;
  readonly subject: string;
  /** The other columns come from the names of folders. */
  readonly isFromFile: (column: Typed) => boolean;
}

/** As DuckDB's readers take them. */
export function filesOf(session: Session, source: string): string[] {
  const files = listSourceFiles(source);
  for (const file of files) session.sourceFiles.add(file);
  return files.map(literalPath);
}

export async function defineSource(session: Session, copies: Copies, name: string, source: string): Promise<void> {
  const files = filesOf(session, source);
  const subject = `Source "${name}": `;
  const are = (extensions: string): boolean => files.every((file) => RegExp(`\\.(${extensions})$`).test(file));
  const partitioned = isPartitioned(source, files);
  const reading = `[${files.map(sqlString)}], union_by_name = true, hive_partitioning = ${partitioned}`;
  const isFromFile = ([column]: Typed): boolean => !(partitioned && files[0].includes(`/${column}=`));
  const text = { session, reading, subject, isFromFile };
  let select: string | undefined;
  if (are("parquet|parq|pq")) select = `from read_parquet(${reading})`;
  else if (are("(csv|tsv)(\\.gz)?")) select = await selectFromCsv(text);
  else if (are("(json|jsonl|ndjson)(\\.gz)?")) select = await selectFromJson(text);
  if (select) await session.rows(`create view ${sqlName(name)} as ${select}`, subject);
  else await prepareTable(copies, name, [await readSource(source, session.context)], () => true)(session);
}

/** One file that is named on its own takes no columns from its folders. */
function isPartitioned(source: string, files: readonly string[]): boolean {
  return files.every((file) => file !== literalPath(source) && IN_PARTITION.test(file));
}

/**
 * DuckDB takes types from the first rows, and then rounds a fraction in a column of whole numbers and cuts the time off
 * in a column of dates. So each cell is checked as it is read. If one fails, the next try looks at every row first.
 */
async function selectFromCsv({ session, reading, subject, isFromFile }: TextFiles): Promise<string | undefined> {
  // Left to itself, it passes over first lines that do not fit the rest, and takes # for a comment.
  const options = `${reading}, skip = 0, comment = '', ${session.mayGuess ? `quote = '"'` : "sample_size = -1"}`;
  const from = (asText: readonly string[]): string =>
    `from read_csv(${options}${asText.length > 0 ? `, types = ${typesOf(asText.map(textColumn))}` : ""})`;
  const columns = (await session.describe(from([]), subject)).filter(isFromFile);
  // Where rows differ in length, it takes each whole line for one cell. Quiver's reader names the faulty rows.
  const headers = columns.map(([name]) => name).filter((name) => /[,;\t|]/.test(name));
  if (headers.length > 0) {
    const lenient = new Map(await session.describe(`from read_csv(${options}, ignore_errors = true)`, subject));
    if (headers.some((name) => !lenient.has(name))) return undefined;
  }
  if (!session.mayGuess) return from(await columnsToKeepAsText(session, columns, from, subject));
  const checked = columns.flatMap((column) => checkedCell(column) ?? []);
  if (checked.length === 0) return from([]);
  const asText = checked.filter(({ isText }) => isText).map(({ column }) => column);
  return `select * replace (${checked.map(({ cell }) => cell)}) ${from(asText)}`;
}

async function selectFromJson({ session, reading, subject, isFromFile }: TextFiles): Promise<string> {
  // With types from the first rows alone, it would round a later fraction.
  const guessing = `from read_json(${reading}, sample_size = -1, maximum_sample_files = -1)`;
  const columns = (await session.describe(guessing, subject)).filter(isFromFile);
  // It gives this name to values that are not objects.
  if (columns.length === 1 && columns[0][0] === "json") return guessing;
  const only = (names: readonly string[]): string =>
    `from read_json(${reading}, columns = ${typesOf(names.map(textColumn))})`;
  const asText = await columnsToKeepAsText(session, columns, only, subject);
  if (asText.length === 0) return guessing;
  const kept = columns.map((column) => asText.includes(column[0]) ? textColumn(column[0]) : column);
  return `from read_json(${reading}, columns = ${typesOf(kept)})`;
}

function textColumn(name: string): Typed {
  return [name, "VARCHAR"];
}

function typesOf(columns: readonly Typed[]): string {
  return `{${columns.map(([column, type]) => `${sqlString(column)}: ${sqlString(type)}`)}}`;
}

/** Users' files as views. DuckDB reads Parquet, CSV and JSON where they lie, and Quiver's reader takes the rest. */
import { listSourceFiles } from "../../base/source-files.ts";
import { sqlName, sqlString } from "../../table/duckdb.ts";
import { FileTable } from "../../table/file-table.ts";
import { literalPath } from "../../table/polars.ts";
import { FAIL_GUESS, type Session } from "./session.ts";
import { defineTable } from "./tables.ts";

/** As DuckDB's readers take them. */
export function filesOf(session: Session, source: string): string[] {
  const files = listSourceFiles(source);
  for (const file of files) session.sourceFiles.add(file);
  return files.map(literalPath);
}

export async function defineSource(session: Session, name: string, source: string): Promise<void> {
  const files = filesOf(session, source);
  const subject = `Source "${name}": `;
  const are = (extensions: string): boolean => files.every((file) => RegExp(`\\.(${extensions})$`).test(file));
  const reading = `[${files.map(sqlString)}], union_by_name = true, hive_partitioning = ${
    isPartitioned(source, files)
  }`;
  let select: string;
  if (are("parquet|parq|pq")) select = `from read_parquet(${reading})`;
  else if (are("(csv|tsv)(\\.gz)?")) select = await selectFromCsv(session, reading, subject, files[0]);
  // With types from the first rows alone, it would round a later fraction.
  else if (are("(json|jsonl|ndjson)(\\.gz)?")) {
    select = `from read_json(${reading}, sample_size = -1, maximum_sample_files = -1)`;
  } else return await defineWithReader(session, name, source);
  await session.rows(`create view ${sqlName(name)} as ${select}`, subject);
}

/** One file that is named on its own takes no columns from its folders. */
function isPartitioned(source: string, files: readonly string[]): boolean {
  return files.every((file) => file !== literalPath(source) && /\/[^/=]+=[^/]*\/[^/]+$/.test(file));
}

/**
 * DuckDB takes types from the first rows, and then rounds a fraction in a column of whole numbers and cuts the time off
 * in a column of dates. Such columns are read as text and checked. If one fails, the next try looks at every row first.
 */
async function selectFromCsv(session: Session, reading: string, subject: string, path: string): Promise<string> {
  // Left to itself, it passes over first lines that do not fit the rest, and takes # for a comment.
  const whole = `${reading}, skip = 0, comment = ''`;
  if (!session.mayGuess) return `from read_csv(${whole}, sample_size = -1)`;
  const sampled = `${whole}, quote = '"'`;
  const isFromFolder = (column: string): boolean => path.includes(`/${column}=`);
  const risky = (await session.describe(`from read_csv(${sampled})`, subject))
    .filter(([column, type]) => (type === "BIGINT" || type === "DATE") && !isFromFolder(column));
  if (risky.length === 0) return `from read_csv(${sampled})`;
  const checked = risky.map(([column, type]) => {
    const [cell, typed] = [sqlName(column), `try_cast(${sqlName(column)} as ${type})`];
    return `if(${cell} is not distinct from ${typed}::varchar, ${typed}, ${FAIL_GUESS}) as ${cell}`;
  });
  const asText = risky.map(([column]) => `${sqlString(column)}: 'varchar'`);
  return `select * replace (${checked}) from read_csv(${sampled}, types = {${asText}})`;
}

async function defineWithReader(session: Session, name: string, source: string): Promise<void> {
  const table = await (await import("../../read/read.ts")).readTable(source);
  for (const note of table instanceof FileTable ? table.notes : []) session.context.note(note);
  await defineTable(session, name, [table], () => true);
}

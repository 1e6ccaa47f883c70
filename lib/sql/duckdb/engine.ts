/** Runs a query on DuckDB, in this process. */
import { QuiverError } from "../../base/errors.ts";
import { removeIfPresent } from "../../base/files.ts";
import type { TableData } from "../../table/table.ts";
import type { SqlContext, SqlRequest } from "../request.ts";
import { excerptAt, type Statement, statementsOf } from "../tokens.ts";
import { Copies } from "./copies.ts";
import { reportFilesRead, watchFiles } from "./files-read.ts";
import { exportResult, RESULT } from "./result.ts";
import { GuessFailed, Session } from "./session.ts";
import { defineSource, filesOf } from "./sources.ts";
import { columnsLikelyUsed, prepareTable } from "./tables.ts";

/** The first try guesses which columns the query uses and which types its text files hold, and checks both as it goes. */
export async function runOnDuckDb(request: SqlRequest, context: SqlContext): Promise<TableData> {
  const statements = statementsOf(request.query.text);
  if (statements.length === 0) throw new QuiverError(`${request.query.file ?? "The query"} holds no statement.`);
  for (const { tokens: [first, second], start } of statements) {
    if (!/^(install|force install|update extensions)\b/i.test(`${first.text} ${second?.text}`)) continue;
    throw new QuiverError(
      `Quiver fetches no DuckDB extension. Parquet, JSON and ICU are built in.\n${excerptAt(request.query, start)}`,
    );
  }
  try {
    return await attempt(request, statements, context, true);
  } catch (error) {
    if (!(error instanceof GuessFailed)) throw error;
    return await attempt(request, statements, context, false);
  }
}

async function attempt(
  { query, tables, sources, values, columns }: SqlRequest,
  statements: readonly Statement[],
  context: SqlContext,
  mayGuess: boolean,
): Promise<TableData> {
  const scratch = Deno.makeTempDirSync({ dir: context.scratch });
  try {
    const tokens = statements.flatMap((statement) => statement.tokens);
    const isUsed = mayGuess ? columnsLikelyUsed(tokens) : () => true;
    using copies = new Copies({ ...context, scratch });
    const views = Object.entries(tables).map(([name, parts]) => prepareTable(copies, name, parts, isUsed));
    using session = await Session.open(query, { ...context, scratch }, mayGuess);
    await session.checkSyntax();
    for (const defineIn of views) await defineIn(session);
    const bound = { ...values };
    for (const [name, path] of Object.entries(sources)) {
      // A query that reads the files itself, through the parameter, may do so because DuckDB cannot guess their form.
      const uses = tokens.filter(({ text }) => text.toLowerCase() === name.toLowerCase());
      if (uses.some(({ kind }) => kind === "parameter")) bound[name] = filesOf(session, path);
      const define = (): Promise<void> => defineSource(session, copies, name, path);
      if (uses.some(({ kind }) => kind !== "parameter")) await (name in bound ? define().catch(() => {}) : define());
    }
    const log = await watchFiles(session);
    for (const statement of statements.slice(0, -1)) await session.runStatement(statement, bound);
    await session.runStatement(statements.at(-1)!, bound, RESULT);
    await session.makeRoomForResult();
    await reportFilesRead(session, log, tokens, bound);
    return await exportResult(session, columns);
  } catch (error) {
    removeIfPresent(scratch);
    throw error;
  }
}

/** Runs a query on a Spark cluster, through Spark Connect. */
import { QuiverError } from "../../base/errors.ts";
import { writeAll } from "../../base/files.ts";
import { reportUnrepeatable, withNetworkAccountedFor } from "../../cache/reads/report.ts";
import type { SparkFiles } from "../../dag/spark-files.ts";
import { framesOfArrow } from "../../table/arrow/frames.ts";
import type { Frame } from "../../table/frame.ts";
import { readBytes } from "../../table/building/spool.ts";
import { readSource } from "../read-source.ts";
import type { Query, SqlContext, SqlEngine, SqlRequest } from "../request.ts";
import { excerptAt } from "../tokens.ts";
import { reportOnCluster } from "./cluster-fact.ts";
import { SparkError } from "./connect/faults.ts";
import { ERROR_IF_EXISTS, type Relation } from "./connect/protocol.ts";
import { Session } from "./connect/session.ts";
import { requireSoundCsv } from "./csv-check.ts";
import { noteFiles, pathOf, readingOf, requireAbsolute, stateOfFiles } from "./files.ts";
import { type BoundStatement, boundStatements } from "./statements.ts";
import { localRelation } from "./tables.ts";
import { isPreparation, isQuery, readsUnlisted } from "./unlisted.ts";

export interface Cluster {
  readonly address: string;
  /** The inputs that lie there. */
  readonly files: Readonly<Record<string, SparkFiles>>;
}

/** The result waits on disk until it is whole, so that memory stays flat and the cluster is soon free. */
export function sparkEngine(cluster: Cluster): SqlEngine {
  return (request, context) =>
    run(cluster, request, context, async (session, root) => {
      const path = Deno.makeTempFileSync({ dir: context.scratch });
      using file = Deno.createSync(path);
      const lengths: number[] = [];
      await session.execute({ root }, (arrow) => {
        writeAll(file, arrow);
        lengths.push(arrow.length);
      });
      return framesIn(path, lengths);
    });
}

/** Leaves the result on the cluster, and gives its path. Each has a new folder, so half of one is never taken up. */
export function saveOnSpark(
  cluster: Cluster,
  saveIn: string,
  request: SqlRequest,
  context: SqlContext,
): Promise<string> {
  requireAbsolute(saveIn);
  const path = `${saveIn.replace(/\/+$/, "")}/${crypto.randomUUID()}`;
  // The path is read as a glob from here on.
  const pattern = path.replace(/[\\*?[\]{}]/g, "\\$&");
  return run(cluster, request, context, async (session, input) => {
    await session.execute({ command: { write: { input, format: "parquet", path, mode: ERROR_IF_EXISTS } } });
    reportOnCluster(await stateOfFiles(session, pattern), cluster.address, pattern);
    return pattern;
  });
}

function run<Result>(
  cluster: Cluster,
  request: SqlRequest,
  context: SqlContext,
  deliver: (session: Session, result: Relation) => Promise<Result>,
): Promise<Result> {
  const { query, tables, sources, values } = request;
  const statements = boundStatements(query, values);
  const [earlier, last] = [statements.slice(0, -1), statements.at(-1)!];
  return withNetworkAccountedFor(async () => {
    await using session = await Session.open(cluster.address, context);
    reportOnCluster(await session.version(), cluster.address);
    const listings = await defineInputs(session, cluster, request, context);
    for (const statement of earlier) {
      await located(query, statement, () => session.execute({ command: { statement: { input: statement.relation } } }));
    }
    const judgeRepeatable = async (): Promise<void> => {
      const inputs = Object.keys({ ...tables, ...sources, ...cluster.files });
      if (!earlier.every(isPreparation) || !isQuery(last)) reportUnrepeatable("It ran a command on the cluster");
      else if (readsUnlisted(await session.explain(last.relation), inputs)) {
        reportUnrepeatable("It read data on the cluster that is not among its inputs");
      }
    };
    // Each takes the cluster some tenths of a second, so they go side by side.
    const [result] = await Promise.all([
      located(query, last, () => deliver(session, last.relation)),
      located(query, last, judgeRepeatable),
      ...listings,
    ]);
    return result;
  });
}

/** Gives the listings of the cluster's files, which may still be under way. */
async function defineInputs(
  session: Session,
  { address, files }: Cluster,
  { tables, sources }: SqlRequest,
  context: SqlContext,
): Promise<Promise<void>[]> {
  const define = (name: string, find: () => Relation | Promise<Relation>): Promise<unknown> =>
    forInput(name, async () => await session.view(await find(), name));
  for (const [name, parts] of Object.entries(tables)) await define(name, () => localRelation(name, parts));
  for (const [name, source] of Object.entries(sources)) {
    await define(name, async () => localRelation(name, [await readSource(source, context)]));
  }
  const listings: Promise<void>[] = [];
  for (const [name, given] of Object.entries(files)) {
    await define(name, async () => {
      // Noted first, so that a file that changes meanwhile makes the next run differ.
      const listing = (await noteFiles(session, pathOf(given)))();
      const reported = forInput(name, async () => reportOnCluster((await listing).state, address, pathOf(given)));
      // It may fail before anything waits for it.
      reported.catch(() => {});
      listings.push(reported);
      const reading = await readingOf(given, listing);
      await requireSoundCsv(session, reading);
      return { read: { files: reading } };
    });
  }
  return listings;
}

async function forInput<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof SparkError)) throw error;
    const isGlob = /PATH_NOT_FOUND.*\w.*[[{]/.test(error.message);
    const hint = isGlob ? " Brackets and braces belong to the glob: write ? for each that is part of a name." : "";
    throw new QuiverError(`Input "${name}": ${error.message}${hint}`);
  }
}

/** Adds to an error the line of the query at which Spark points. */
async function located<Result>(query: Query, statement: BoundStatement, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof SparkError) || !error.position) throw error;
    const [line, column] = error.position;
    const before = statement.text.split("\n").slice(0, line - 1).reduce((sum, { length }) => sum + length + 1, 0);
    throw new QuiverError(`${error.message}\n${excerptAt(query, statement.start + before + column)}`);
  }
}

function* framesIn(path: string, lengths: readonly number[]): Generator<Frame> {
  let position = 0;
  for (const length of lengths) {
    yield* framesOfArrow(readBytes(path, position, length));
    position += length;
  }
}

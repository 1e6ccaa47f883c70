import { join } from "node:path";
import { QuiverError } from "../../lib/base/errors.ts";
import { denoConfigPath } from "../../lib/base/installation.ts";
import { countOf, formatSize } from "../../lib/base/text/units.ts";
import { openDatabase, sqlString } from "../../lib/table/duckdb.ts";
import { type Bench, benchPath, CORES } from "../harness/bench.ts";
import { check, median, type Sample } from "../harness/figures.ts";
import { measure } from "../harness/measure.ts";
import { runFresh, runIn } from "../harness/quiver.ts";
import { type Contender, race } from "../harness/race.ts";
import { type Report, seconds } from "../harness/report.ts";

const SHOPS = 200;

function expect(what: string, found: unknown, wanted: number): void {
  if (found !== wanted) throw new QuiverError(`${what} is ${found}, and should be ${wanted}.`);
}

export async function* largeFile(bench: Bench): AsyncGenerator<Report> {
  const run = async (): Promise<Sample> => {
    const sample = await runFresh<number>(bench, benchPath("workflows", "large-file.ts"), { kilobytes: bench.size });
    expect("The size that arrived", sample.output!.results, bench.size * 1000);
    return sample;
  };
  const standings = await race(bench, [{ name: "Quiver", run }]);
  yield {
    title: "A file between two stages",
    data: `${formatSize(bench.size * 1000)} of synthetic bytes`,
    standings,
    checks: [check("Peak memory", standings[0].peakBytes / 1e6, { better: "lower", must: 300, unit: " MB" })],
  };
}

export async function* sqlStage(bench: Bench): AsyncGenerator<Report> {
  const source = join(bench.scratch, "orders.parquet");
  {
    using database = await openDatabase({ threads: CORES, scratch: bench.scratch });
    await database.connection.run(
      `copy (select range as id, 'shop ' || hash(range) % ${SHOPS} as shop, hash(range + 1) % 1000000 / 100 as net
       from range(${bench.size})) to ${sqlString(source)}`,
    );
  }
  const stage = (name: string, stored: boolean): Contender => ({
    name,
    async run(): Promise<Sample> {
      const [workflow, params] = [benchPath("workflows", "shop-totals.ts"), { source, stored }];
      // The table is stored first, so that the query's worker starts as cold as DuckDB's own process.
      if (stored) await runIn(bench.scratch, workflow, { ...params, until: "load" });
      const run = await runIn<{ rows: number }>(bench.scratch, workflow, { ...params, force: "totals" });
      expect("The number of shops", run.output!.results.rows, SHOPS);
      return { ...run, ms: run.output!.stages.at(-1)!.ms };
    },
  });
  const queryTimes: number[] = [];
  const alone = async (): Promise<Sample> => {
    const script = [Deno.execPath(), "run", "-A", "--config", denoConfigPath(), benchPath("peers", "duckdb.ts")];
    const run = await measure<{ ms: number; queryMs: number; rows: number }>([...script, source, bench.scratch]);
    expect("DuckDB's number of shops", run.output!.rows, SHOPS);
    queryTimes.push(run.output!.queryMs);
    return { ...run, ms: run.output!.ms };
  };
  const contenders = [stage("Over the source", false), stage("Over a table", true), {
    name: "DuckDB alone",
    run: alone,
  }];
  const standings = await race(bench, contenders);
  yield {
    title: "A SQL stage",
    data: countOf(bench.size, "synthetic order"),
    standings,
    checks: standings.slice(0, 2).map(({ name, ms }) =>
      check(`${name}, against DuckDB alone`, ms / standings[2].ms, { better: "lower", must: 2, unit: "×" })
    ),
    notes: [`Each time includes loading DuckDB. Without that, DuckDB alone takes ${seconds(median(queryTimes))}.`],
  };
}

export async function* pythonItems(bench: Bench): AsyncGenerator<Report> {
  const run = async (): Promise<Sample> => {
    const params = { items: bench.size, jobs: 1 };
    const sample = await runFresh<number[]>(bench, benchPath("workflows", "python-items.ts"), params);
    expect("The last item", sample.output!.results.at(-1), bench.size);
    return sample;
  };
  const standings = await race(bench, [{ name: "Quiver", run }]);
  yield {
    title: "Trivial Python items, one at a time",
    data: countOf(bench.size, "synthetic item"),
    standings,
    checks: [check("Each, with start-up", standings[0].ms / bench.size, { better: "lower", must: 10, unit: " ms" })],
  };
}

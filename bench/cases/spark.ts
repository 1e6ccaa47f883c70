import { join } from "node:path";
import { QuiverError } from "../../lib/base/errors.ts";
import { countOf } from "../../lib/base/text/units.ts";
import { parseAddress } from "../../lib/sql/spark/address.ts";
import { SETTINGS } from "../../lib/sql/spark/connect/session.ts";
import { firstFreePort, LOOPBACK, ServerProcess } from "../../scripts/services/server-process.ts";
import { installSpark, sparkCommand } from "../../scripts/services/spark.ts";
import { SAMPLE_MONTHS, tripsOf } from "../../tasks/taxi/synthetic.ts";
import { readHeader } from "../../tasks/taxi/trips/spark/header.ts";
import { linesQuery, plainLine, slashedTime } from "../../tasks/taxi/trips/spark/queries.ts";
import { tripFile } from "../data/trips.ts";
import { type Bench, benchPath } from "../harness/bench.ts";
import { check, type Sample, type Standing } from "../harness/figures.ts";
import { chosen, runPeer, versionNotes } from "../harness/peers.ts";
import { runFresh } from "../harness/quiver.ts";
import { type Contender, race } from "../harness/race.ts";
import { type Report, seconds } from "../harness/report.ts";

const BILLION = 1e9;

/** `QUIVER_BENCH_SPARK` names a cluster that sees this machine's files. Without it, a local one is started. */
export async function* sparkTrips(bench: Bench): AsyncGenerator<Report> {
  await using cleanUp = new AsyncDisposableStack();
  const spark = Deno.env.get("QUIVER_BENCH_SPARK") ?? await startCluster(bench, cleanUp);
  // The other cases keep Quiver's processes to loopback.
  const allowed = Deno.env.get("QUIVER_ALLOW_NET");
  if (allowed) {
    Deno.env.set("QUIVER_ALLOW_NET", `${allowed},${parseAddress(spark).target}`);
    cleanUp.defer(() => Deno.env.set("QUIVER_ALLOW_NET", allowed));
  }
  const sizes = [bench.size, 10 * bench.size];
  // A new cluster compiles its code as it goes.
  for (const { run } of (await contendersAt(bench, spark, Math.ceil(bench.size / 10))).slice(1)) await run();
  const results: Standing[][] = [];
  for (const rows of sizes) {
    const standings = await race(bench, await contendersAt(bench, spark, rows));
    const [, quiver, peer] = standings;
    const checks = [];
    if (peer) {
      checks.push(check("Against PySpark", quiver.ms / peer.ms, { better: "lower", must: 1.1, unit: "×" }, peer.over));
    }
    if (results.push(standings) === 2) {
      const growth = quiver.peakBytes / results[0][1].peakBytes;
      checks.push(check("Growth in Quiver's peak memory", growth, { better: "lower", must: 1.5, unit: "×" }));
    }
    yield {
      title: "Counting trips on Spark",
      data: `${countOf(rows, "synthetic trip")} in one CSV file`,
      standings,
      checks,
      notes: [
        "Each time is a whole command's. Memory leaves out the cluster.",
        ...results.length === 2 ? [estimate(sizes, results), ...await versionNotes(chosen(bench, "Spark"))] : [],
      ],
    };
  }
}

async function startCluster({ scratch }: Bench, cleanUp: AsyncDisposableStack): Promise<string> {
  await installSpark();
  const port = firstFreePort(15002);
  const server = new ServerProcess(sparkCommand({ folder: Deno.makeTempDirSync({ dir: scratch }), port }));
  cleanUp.defer(() => server.stop());
  await server.start();
  return `sc://${LOOPBACK}:${port}`;
}

async function contendersAt(bench: Bench, spark: string, rows: number): Promise<Contender[]> {
  const source = await tripFile(bench, rows);
  const counted = (sample: Sample, read?: number): Sample => {
    if (sample.over || read === rows) return sample;
    throw new QuiverError(`${read} trips were counted, and there are ${rows}.`);
  };
  const quiver = (name: string, workflow: string, params: Record<string, string>): Contender => ({
    name,
    async run(): Promise<Sample> {
      const run = await runFresh<{ trips: { read: number } }>(bench, benchPath("workflows", workflow), params);
      return counted(run, run.output!.results.trips.read);
    },
  });
  const [header] = tripsOf(SAMPLE_MONTHS[0], 1).split("\n", 1);
  const { positions, width } = await readHeader(header, {}, join(bench.scratch, "header.csv"));
  const query = linesQuery("select value from trips", positions).replace(/\$(?=plain|slashed)/g, ":");
  const values = { plain: plainLine(positions, width), slashed: slashedTime() };
  const pySpark = async (): Promise<Sample> => {
    const run = await runPeer<{ read: number }>(bench, "trips_spark.py", {
      spark,
      source,
      query,
      values,
      settings: SETTINGS,
    });
    return counted(run, run.output?.read);
  };
  return [
    quiver("Quiver, locally", "count-trips.ts", { source }),
    quiver("Quiver, on the cluster", "count-trips-on-spark.ts", { source, spark }),
    ...chosen(bench, "Spark").map(() => ({ name: "PySpark, on the cluster", isPeer: true, run: pySpark })),
  ];
}

/** Along the straight line through the two sizes. */
function estimate([small, large]: number[], [few, many]: Standing[][]): string {
  if ([0, 1].some((at) => many[at].ms <= few[at].ms)) return "These sizes are too small for an estimate.";
  const [local, cluster] = [0, 1].map((at) => {
    const each = (many[at].ms - few[at].ms) / (large - small);
    return { each, fixed: few[at].ms - each * small };
  });
  const [here, there] = [local, cluster].map(({ each, fixed }) => seconds(fixed + each * BILLION));
  const breakEven = Math.max(0, Math.round((cluster.fixed - local.fixed) / (local.each - cluster.each)));
  const pays = cluster.each < local.each
    ? `It pays from about ${countOf(breakEven, "trip")}.`
    : `It pays at no size: it would need ${(cluster.each / local.each).toFixed(1)} times its cores to keep up.`;
  return `An estimate, not a measurement, for a billion trips: ${here} locally, and ${there} on this cluster. ${pays}`;
}

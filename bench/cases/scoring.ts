import { join } from "node:path";
import { countOf } from "../../lib/base/text/units.ts";
import { COUNTY_SPELLINGS } from "../../tasks/parking/counties.ts";
import { describeTickets } from "../data/tickets.ts";
import { type Bench, CORES, inNewFolder } from "../harness/bench.ts";
import { against, check, type Sample, type Standing, steadyRate, type Stored } from "../harness/figures.ts";
import { chosen, runPeer, sparkKafkaJars, versionNotes } from "../harness/peers.ts";
import { type Contender, race } from "../harness/race.ts";
import type { Report } from "../harness/report.ts";
import { MODEL, PARTITIONS, prepareScoring, requireScored, type ScoringSetup, TOPIC } from "./scoring-setup.ts";

const SPEED_UP = { must: 6, goal: 10 };

export async function* scoring(bench: Bench): AsyncGenerator<Report> {
  const peers = chosen(bench, "Spark");
  const versions = await versionNotes(peers);
  await using setup = await prepareScoring(bench, bench.size);
  let published = 0;
  for (const messages of setup.messages()) {
    await setup.stream.publish(TOPIC, messages);
    published += messages.length;
  }
  const standings = await race(bench, [
    { name: "Quiver", run: () => inNewFolder(bench, (home) => quiverScores(setup, home, published)) },
    ...peers.length > 0 ? [await spark(bench, setup, published)] : [],
  ]);
  yield {
    title: "Scoring from Kafka",
    data: `${describeTickets(bench, published)}, as JSON messages in ${PARTITIONS} partitions`,
    standings,
    checks: standings.slice(1).flatMap((peer) => checksAgainst(standings[0], peer)),
    notes: [
      "Time is the whole command, with start-up. Rows a second is over the second half of the messages, without it.",
      `Quiver ran as ${countOf(CORES, "instance")}. The forests have ${MODEL.trees} trees of depth ${MODEL.depth}.`,
      ...versions,
    ],
  };
}

function checksAgainst(quiver: Standing, peer: Standing): NonNullable<Report["checks"]> {
  const withStartUp = against(quiver, peer, SPEED_UP);
  if (!quiver.rowsPerSecond || !peer.rowsPerSecond) return withStartUp;
  const [what, ratio] = [`Quiver against ${peer.name}: rows a second`, quiver.rowsPerSecond / peer.rowsPerSecond];
  return [check(what, ratio, { better: "higher", unit: "×", ...SPEED_UP }), ...withStartUp];
}

/** One instance for each core, as Spark has a task for each. */
async function quiverScores(setup: ScoringSetup, home: string, published: number): Promise<Sample> {
  const runs = await Promise.all(Array.from({ length: CORES }, () => setup.score(home, { "until-idle": "500ms" })));
  const rowsAt = new Map<string, number>();
  let [labelled, right] = [0, 0];
  for (const { scored_at, prediction, truth } of setup.stored(home, published)) {
    rowsAt.set(String(scored_at), (rowsAt.get(String(scored_at)) ?? 0) + 1);
    if (truth !== null) labelled++;
    if (truth === prediction) right++;
  }
  return {
    ms: Math.max(...runs.map(({ ms }) => ms)),
    over: false,
    peakBytes: runs.reduce((sum, { peakBytes }) => sum + peakBytes, 0),
    accuracy: right / labelled,
    rowsPerSecond: steadyRate([...rowsAt].map(([time, rows]) => ({ atMs: Date.parse(time), rows }))),
  };
}

/** Training its model and reading its output back are separate commands, and are not timed. */
async function spark(bench: Bench, { brokers, training }: ScoringSetup, published: number): Promise<Contender> {
  const [jars, model] = [await sparkKafkaJars(), join(bench.scratch, "spark-model")];
  const spec = { ...training, ...MODEL, spellings: COUNTY_SPELLINGS, jars, model, brokers, topic: TOPIC };
  const untimed = { limitMs: undefined };
  await runPeer(bench, "scoring_spark.py", { ...spec, step: "train" }, untimed);
  // Two batches, the fewest that give a steady rate. Spark rounds each partition's part of a batch down.
  const batchRows = Math.ceil(published / 2) + PARTITIONS;
  const score = async (output: string): Promise<Sample> => {
    const run = await runPeer<Stored[]>(bench, "scoring_spark.py", { ...spec, step: "score", output, batchRows });
    if (!run.output) return run;
    const stored = await runPeer<{ rows: number; accuracy: number }>(bench, "read_predictions.py", { output }, untimed);
    requireScored("Spark", stored.output!.rows, published);
    return { ...run, accuracy: stored.output!.accuracy, rowsPerSecond: steadyRate(run.output) };
  };
  return { name: "Spark", isPeer: true, run: () => inNewFolder(bench, score) };
}

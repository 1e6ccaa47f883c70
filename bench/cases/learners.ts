import { denoRunArguments } from "../../lib/base/installation.ts";
import { tell } from "../../lib/cli/output.ts";
import type { LearnerSpec } from "../../lib/ml/learners.ts";
import { describeMatrix, type Matrix, matrixFile } from "../data/matrix.ts";
import type { Bench } from "../harness/bench.ts";
import { against, isAsAccurate, type Sample } from "../harness/figures.ts";
import { measure } from "../harness/measure.ts";
import { chosen, type Peer, runPeer, versionNotes } from "../harness/peers.ts";
import { type Contender, race } from "../harness/race.ts";
import type { Report } from "../harness/report.ts";

const FOREST = { trees: 50, maxDepth: 12, maxFeatures: 4 };
/** LightGBM's defaults. */
const BOOSTING = { rounds: 100, learningRate: 0.1, maxLeaves: 31, minLeaf: 20 };
const MORE_ROUNDS = [110, 125, 150, 200, 300];

/** Each side times its own fit, which leaves out start-up, loading and testing. */
type Fit = Required<Pick<Sample, "ms" | "accuracy">>;

function quiverFit(matrix: Matrix, learner: LearnerSpec & { exactSplits?: boolean }): Contender {
  const command = [Deno.execPath(), ...denoRunArguments("bench/fit"), JSON.stringify({ matrix, learner })];
  return {
    name: learner.exactSplits === false ? "Quiver, sampling" : "Quiver",
    run: () => measure<Fit>(command).then((run) => ({ ...run, ...run.output })),
  };
}

function peerFit(bench: Bench, name: Peer, script: string, spec: object): Contender {
  return {
    name,
    isPeer: true,
    run: () => runPeer<Fit>(bench, script, spec, { limitFrom: /^fitting$/ }).then((run) => ({ ...run, ...run.output })),
  };
}

export async function* forest(bench: Bench): AsyncGenerator<Report> {
  const matrix = await matrixFile(bench, bench.size);
  const peers = chosen(bench, "scikit-learn");
  const versions = await versionNotes(peers);
  const standings = await race(bench, [
    ...[true, false].map((exactSplits) => quiverFit(matrix, { model: "forest", ...FOREST, exactSplits })),
    ...peers.map((peer) => peerFit(bench, peer, "fit_sklearn.py", { matrix, ...FOREST })),
  ]);
  const [exact, sampled, peer] = standings;
  yield {
    title: "Forest fit",
    data: describeMatrix(matrix),
    standings,
    checks: peer ? [exact, sampled].flatMap((quiver) => against(quiver, peer, { must: 5, goal: 15 })) : [],
    notes: [
      `${FOREST.trees} trees of depth ${FOREST.maxDepth}, trying ${FOREST.maxFeatures} features at each node.`,
      "Quiver bins each number, and with `exactSplits: false` chooses the splits of large nodes from a sample.",
      ...versions,
    ],
  };
}

export async function* boosting(bench: Bench): AsyncGenerator<Report> {
  const matrix = await matrixFile(bench, bench.size);
  const peers = chosen(bench, "LightGBM");
  const versions = await versionNotes(peers);
  const rivals = peers.map((peer) => peerFit(bench, peer, "fit_lightgbm.py", { matrix, ...BOOSTING }));
  const quiverWith = (rounds: number): Contender =>
    quiverFit(matrix, { model: "boosting", ...BOOSTING, rounds, patience: 0 });

  const wanted = (await rivals[0]?.run())?.accuracy;
  let rounds = BOOSTING.rounds;
  for (const more of MORE_ROUNDS) {
    if (wanted === undefined || isAsAccurate((await quiverWith(rounds).run()).accuracy!, wanted)) break;
    tell(`  Quiver is less accurate after ${rounds} rounds; trying ${more}`);
    rounds = more;
  }

  const standings = await race(bench, [quiverWith(rounds), ...rivals]);
  yield {
    title: "Boosting, to the same accuracy",
    data: describeMatrix(matrix),
    standings,
    checks: standings.slice(1).flatMap((peer) => against(standings[0], peer, { must: 0.5, goal: 1 })),
    notes: [
      `Quiver ran ${rounds} rounds; LightGBM's default is ${BOOSTING.rounds}.`,
      "On a large table Quiver grows each tree on a sample, and LightGBM by default on all rows.",
      ...versions,
    ],
  };
}

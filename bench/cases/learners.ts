import { denoRunArguments } from "../../lib/base/installation.ts";
import { tell } from "../../lib/cli/output.ts";
import type { LearnerSpec } from "../../lib/ml/learner-spec.ts";
import { describeMatrix, type Matrix, matrixFile } from "../data/matrix.ts";
import type { Bench } from "../harness/bench.ts";
import { against, isAsAccurate, type Sample } from "../harness/figures.ts";
import { measure } from "../harness/measure.ts";
import { chosen, runPeer, versionNotes } from "../harness/peers.ts";
import { type Contender, race } from "../harness/race.ts";
import type { Report } from "../harness/report.ts";

const FOREST = { trees: 50, maxDepth: 12, maxFeatures: 4 };
/** LightGBM's defaults. */
const BOOSTING = { rounds: 100, learningRate: 0.1, maxLeaves: 31, minLeaf: 20 };
const MORE_ROUNDS = [110, 125, 150, 200, 300];

const FOREST_RIVALS = [
  { name: "XGBoost", script: "fit_xgboost.py", must: 2, goal: 5 },
  { name: "scikit-learn", script: "fit_sklearn.py", must: 5, goal: 15 },
] as const;
const BOOSTING_RIVALS = [
  { peer: "XGBoost", name: "XGBoost", script: "fit_xgboost.py", spec: {} },
  { peer: "LightGBM", name: "LightGBM", script: "fit_lightgbm.py", spec: { sampling: "bagging" } },
  { peer: "LightGBM", name: "LightGBM with GOSS", script: "fit_lightgbm.py", spec: { sampling: "goss" } },
] as const;

/** Each side times its own fit, which leaves out start-up, loading and testing. */
type Fit = Required<Pick<Sample, "ms" | "accuracy">>;

function quiverFit(matrix: Matrix, learner: LearnerSpec & { exactSplits?: boolean }): Contender {
  const command = [Deno.execPath(), ...denoRunArguments("bench/fit"), JSON.stringify({ matrix, learner })];
  return {
    name: learner.exactSplits === false ? "Quiver, sampling" : "Quiver",
    run: () => measure<Fit>(command).then((run) => ({ ...run, ...run.output })),
  };
}

function peerFit(bench: Bench, name: string, script: string, spec: object): Contender {
  return {
    name,
    isPeer: true,
    run: () => runPeer<Fit>(bench, script, spec, { limitFrom: /^fitting$/ }).then((run) => ({ ...run, ...run.output })),
  };
}

export async function* forest(bench: Bench): AsyncGenerator<Report> {
  const matrix = await matrixFile(bench, bench.size);
  const peers = chosen(bench, "XGBoost", "scikit-learn");
  const rivals = FOREST_RIVALS.filter(({ name }) => peers.includes(name));
  const versions = await versionNotes(peers);
  const standings = await race(bench, [
    ...[true, false].map((exactSplits) => quiverFit(matrix, { model: "forest", ...FOREST, exactSplits })),
    ...rivals.map(({ name, script }) => peerFit(bench, name, script, { matrix, ...FOREST })),
  ]);
  const [exact, , ...others] = standings;
  yield {
    title: "Forest fit",
    data: describeMatrix(matrix),
    standings,
    checks: rivals.flatMap(({ must, goal }, at) => against(exact, others[at], { must, goal })),
    notes: [
      `${FOREST.trees} trees of depth ${FOREST.maxDepth}, trying ${FOREST.maxFeatures} features at each node.`,
      "Quiver bins each number, and with `exactSplits: false` chooses the splits of large nodes from a sample.",
      "XGBoost bins too. It draws 63.2% of the rows without replacement, and takes one Newton step in each leaf.",
      ...versions,
    ],
  };
}

export async function* boosting(bench: Bench): AsyncGenerator<Report> {
  const matrix = await matrixFile(bench, bench.size);
  const peers = chosen(bench, "XGBoost", "LightGBM");
  const versions = await versionNotes(peers);
  const rivals = BOOSTING_RIVALS.filter(({ peer }) => peers.includes(peer))
    .map(({ name, script, spec }) => peerFit(bench, name, script, { matrix, ...BOOSTING, ...spec }));
  const quiverWith = (rounds: number): Contender =>
    quiverFit(matrix, { model: "boosting", ...BOOSTING, rounds, patience: 0 });

  let wanted = 0;
  for (const rival of rivals) wanted = Math.max(wanted, (await rival.run()).accuracy ?? 0);
  let rounds = BOOSTING.rounds;
  for (const more of MORE_ROUNDS) {
    if (wanted === 0 || isAsAccurate((await quiverWith(rounds).run()).accuracy!, wanted)) break;
    tell(`  Quiver is less accurate after ${rounds} rounds; trying ${more}`);
    rounds = more;
  }

  const standings = await race(bench, [quiverWith(rounds), ...rivals]);
  yield {
    title: "Boosting, to the same accuracy",
    data: describeMatrix(matrix),
    standings,
    checks: standings.slice(1).flatMap((peer) => against(standings[0], peer, { must: 1.3, goal: 3 })),
    notes: [
      `Quiver ran ${rounds} rounds; the peers ran ${BOOSTING.rounds}.`,
      "On a large table Quiver grows each tree on a sample, as GOSS does. The other peers use all rows.",
      ...versions,
    ],
  };
}

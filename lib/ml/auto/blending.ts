import type { Target } from "../estimator.ts";
import { take } from "../rows.ts";
import { joined } from "../trees/arrays.ts";
import { weightAt } from "../trees/examples.ts";
import type { FoldFit, Member } from "./fold.ts";
import { outputsOf } from "./model.ts";

const STEPS = 20;

/** Each member's share of the blend. */
export type Shares = Partial<Record<Member, number>>;

export function blendedScores(scores: FoldFit["scores"], shares: Shares): Float64Array {
  const sums = new Float64Array(scores.direct!.length);
  for (const [member, share] of Object.entries(shares)) {
    const own = scores[member as Member]!;
    for (let at = 0; at < sums.length; at++) sums[at] += share * own[at];
  }
  return sums;
}

/** Starts with a vote for each kind of trees, and adds one at a time to the member that lowers the loss most. */
export function chooseShares(folds: readonly FoldFit[], target: Target, weights?: Float64Array): Shares {
  const members = Object.keys(folds[0].scores) as Member[];
  const scores = Object.fromEntries(
    members.map((member) => [member, joined(folds.map((fold) => fold.scores[member]!), new Float64Array())]),
  );
  const rows = joined(folds.map(({ tested }) => tested), new Int32Array());
  const rowWeights = weights ? take(weights, rows) : new Float64Array();
  const lossOf = (shares: Shares): number => {
    const outputs = outputsOf(blendedScores(scores, shares), target.kind === "class" ? target.classes : 0);
    return rows.reduce((sum, row, at) => {
      const loss = target.kind === "number"
        ? (outputs[at] - target.values[row]) ** 2
        : -Math.log(Math.max(outputs[at * target.classes + target.labels[row]], Number.EPSILON));
      return sum + weightAt(rowWeights, at) * loss;
    }, 0);
  };
  let votes: Member[] = ["direct", "residual"];
  while (votes.length < STEPS) {
    const losses = members.map((member) => lossOf(sharesOf([...votes, member])));
    votes = [...votes, members[Math.max(0, losses.indexOf(Math.min(...losses)))]];
  }
  return sharesOf(votes);
}

function sharesOf(votes: readonly Member[]): Shares {
  return Object.fromEntries(
    [...Map.groupBy(votes, (vote) => vote)].map(([member, own]) => [member, own.length / votes.length]),
  );
}

import type { ModelState } from "../estimator.ts";
import { nested, unnested } from "../nesting.ts";
import type { AdditiveTrees } from "../trees/levelwise/fit.ts";
import type { FoldFit } from "./fold.ts";
import type { TreeMember } from "./plan.ts";
import type { Inputs } from "./statistics/screening.ts";

type FoldFacts = { readonly inputs: Inputs } & Record<TreeMember, number>;

/** Fitted folds in a form that can pass from one stage to the next. */
export function foldsState(folds: readonly FoldFit[]): ModelState {
  const facts = folds.map(({ inputs, trees }): FoldFacts => ({
    inputs,
    direct: trees.direct.rounds,
    residual: trees.residual.rounds,
  }));
  const arrays = folds.map(({ tested, scores, trees: { direct, residual } }, at) =>
    nested(String(at), {
      tested,
      ...nested("scores", scores),
      ...nested("direct", direct.arrays),
      ...nested("residual", residual.arrays),
    })
  );
  return { kind: "folds", settings: { facts }, arrays: Object.assign({}, ...arrays) };
}

export function restoreFolds(state: ModelState): FoldFit[] {
  return (state.settings.facts as FoldFacts[]).map((facts, at) => {
    const arrays = unnested(String(at), state.arrays);
    const treesOf = (member: TreeMember): FoldFit["trees"][TreeMember] => ({
      arrays: unnested(member, arrays) as AdditiveTrees,
      rounds: facts[member],
    });
    const trees = { direct: treesOf("direct"), residual: treesOf("residual") };
    return { inputs: facts.inputs, trees, tested: arrays.tested as Int32Array, scores: unnested("scores", arrays) };
  });
}

import type { Random } from "../../../base/random.ts";
import type { Steps } from "../../../base/threads/steps.ts";
import type { TreeNode } from "../boosting/growing.ts";
import type { Column } from "../encoding/columns.ts";
import type { TrainingMatrix } from "../encoding/matrix.ts";
import { type Board, LEVEL } from "./board.ts";
import { gather, moveRows, type Moves } from "./kernels.ts";
import type { Sample } from "./objective.ts";
import { noiseAt } from "./searching.ts";

/** Grows a tree a level at a time. Of the two sides of a split, the smaller becomes a new leaf. */
export class LevelGrower {
  /** The leaf of each example, validation rows included, in the last tree. */
  readonly leafOf: Uint16Array;
  readonly #moves: Moves;
  readonly #singles = new Map<number, Column>();
  #leaves: TreeNode[] = [];

  constructor(
    private readonly board: Board,
    private readonly steps: Steps,
    matrix: TrainingMatrix,
    examples: number,
    private readonly random: Random,
  ) {
    const most = 2 ** board.settings.depth;
    this.leafOf = new Uint16Array(examples);
    this.#moves = { bytes: matrix.transposed, offsets: new Float64Array(most), targets: new Uint16Array(most << 8) };
    board.slots.set([...board.slots.keys()]);
  }

  /** Returns the root, and the leaves by their numbers. */
  grow(sample: Sample): { root: TreeNode; leaves: TreeNode[] } {
    const { settings, level, slots, totals, lanes, batch, candidates } = this.board;
    const root = { value: 0 };
    const leaves = this.#leaves = [root];
    const chosen = this.random.shuffle(slots).slice(0, Math.max(2, Math.ceil(settings.slotShare * slots.length)));
    const isChosen = new Set(chosen);
    const open = [...candidates.keys()].filter((at) => isChosen.has(candidates[at].column.slot));
    this.leafOf.fill(0);
    totals.set(sample.totals);
    level[LEVEL.slots] = chosen.length;
    level[LEVEL.least] = Math.max(1e-6, (settings.minLeaf - 0.5) * sample.hessianPerRow);
    level[LEVEL.noise] = settings.noise * sample.deviation;
    for (let depth = 0, firstNew = 0; depth < settings.depth && firstNew < leaves.length; depth++) {
      level[LEVEL.rows] = gather(sample.batch, sample.size, lanes, this.leafOf, firstNew, batch);
      level[LEVEL.firstNew] = firstNew;
      level[LEVEL.leaves] = firstNew = leaves.length;
      level[LEVEL.seed] = this.random.below(2 ** 31);
      this.steps.run(Math.ceil(chosen.length / 2));
      const common = settings.isSymmetric ? this.#choose(open, 0) : undefined;
      for (let leaf = 0; leaf < firstNew; leaf++) this.#split(leaf, common ?? this.#choose(open, leaf));
      if (leaves.length > firstNew) moveRows(this.#moves, this.leafOf);
    }
    return { root, leaves };
  }

  /** The place in `Board.cuts` of the best split, or -1. */
  #choose(candidates: readonly number[], leaf: number): number {
    const { gains, level, settings } = this.board;
    const [noise, seed] = [level[LEVEL.noise], this.random.below(2 ** 30)];
    let [best, place] = [-Infinity, -1];
    for (const candidate of candidates) {
      const at = (candidate << settings.depth - 1) + leaf;
      const score = gains[at] > 0 ? Math.sqrt(gains[at]) + noise * noiseAt(seed + candidate) : -Infinity;
      if (score <= best) continue;
      best = score;
      place = at;
    }
    return place;
  }

  #split(leaf: number, place: number): void {
    const { strips, totals, lanes, parents, level, settings } = this.board;
    const { offsets, targets } = this.#moves;
    targets.fill(leaf, leaf << 8, leaf + 1 << 8);
    if (place < 0) return;
    const { column, threshold } = this.#ruleAt(place);
    const { cells, bins } = strips[column.slot];
    const { order } = column;
    const [line, added] = [leaf * lanes, this.#leaves.length];
    const side = added * lanes;
    totals.fill(0, side, side + lanes);
    for (let bin = 0, cell = leaf * bins * lanes; bin < (order ? bins : threshold + 1); bin++, cell += lanes) {
      if (order && order[bin] > threshold) continue;
      for (let lane = 0; lane < lanes; lane++) totals[side + lane] += cells[cell + lane];
    }
    if (Math.min(totals[side], totals[line] - totals[side]) < level[LEVEL.least]) return;

    const isLeftNew = 2 * totals[side] < totals[line];
    const before = purityOf(totals, line, lanes, settings.l2);
    for (let lane = 0; lane < lanes; lane++) {
      if (!isLeftNew) totals[side + lane] = totals[line + lane] - totals[side + lane];
      totals[line + lane] -= totals[side + lane];
    }
    for (let bin = 0; bin < bins; bin++) {
      if ((order ? order[bin] : bin) <= threshold === isLeftNew) targets[leaf << 8 | bin] = added;
    }
    offsets[leaf] = column.slot * this.leafOf.length;
    parents[added] = leaf;
    const gain = purityOf(totals, line, lanes, settings.l2) + purityOf(totals, side, lanes, settings.l2) - before;
    const [left, right] = [{ value: 0 }, { value: 0 }];
    this.#leaves[leaf].fork = { column, threshold, gain: Math.max(0, gain), left, right };
    this.#leaves[leaf] = isLeftNew ? right : left;
    this.#leaves.push(isLeftNew ? left : right);
  }

  /** A single bin becomes a column of its own, which ranks it 0 and all others 1. */
  #ruleAt(place: number): { column: Column; threshold: number } {
    const { candidates, cuts, settings } = this.board;
    const { column, isSingle } = candidates[place >> settings.depth - 1];
    if (!isSingle) return { column, threshold: cuts[place] };
    const { slot, bins, order } = column;
    const key = slot << 8 | cuts[place];
    if (!this.#singles.has(key)) {
      this.#singles.set(key, { slot, bins, order: order!.map((rank) => Number(rank !== cuts[place])) });
    }
    return { column: this.#singles.get(key)!, threshold: 0 };
  }
}

function purityOf(totals: Float64Array, line: number, lanes: number, l2: number): number {
  let squares = 0;
  for (let lane = 1; lane < lanes; lane++) squares += totals[line + lane] ** 2;
  return squares / (totals[line] + l2);
}

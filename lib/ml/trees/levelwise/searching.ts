import { mix32 } from "../../../base/random.ts";
import type { Job } from "../../../base/threads/job.ts";
import { binsByRank } from "../encoding/columns.ts";
import { type Board, LEVEL } from "./board.ts";
import {
  addFourLanes,
  addTwoLanes,
  type Cuts,
  scoreFourLanes,
  scoreTwoLanes,
  type Strip,
  subtract,
} from "./kernels.ts";

/** Each item is two of the tree's slots: it fills their histograms, and finds each candidate's best cuts. */
export const searchLevel: Job<Board, void> = {
  name: "search-level",
  start(board): (item: number) => void {
    const searcher = new Searcher(board);
    return (item) => searcher.search(item);
  },
};

/** Nearly normal, with a deviation of 1: the sum of a hash's four bytes. */
export function noiseAt(seed: number): number {
  const bits = mix32(seed);
  return ((bits & 255) + (bits >>> 8 & 255) + (bits >>> 16 & 255) + (bits >>> 24) - 510) / 147.8;
}

interface Scan extends Cuts {
  readonly candidate: number;
  least: number;
}

class Searcher {
  readonly #scansBySlot: Scan[][];
  readonly #gains = new Float64Array(256);
  /** Takes the place of the second slot when there is none. */
  readonly #spare: Strip;

  constructor(private readonly board: Board) {
    const { strips, candidates, totals, settings: { l2 } } = board;
    const shared = { l2, least: 0, totals, gains: this.#gains };
    this.#scansBySlot = strips.map(() => []);
    candidates.forEach(({ column, isSingle }, candidate) => {
      const ranked = binsByRank(column).slice(0, isSingle ? undefined : -1);
      this.#scansBySlot[column.slot].push({ candidate, ranked, keeps: isSingle ? 0 : 1, ...shared });
    });
    this.#spare = { bytes: strips[0]?.bytes, cells: new Float64Array(512), bins: 0 };
  }

  search(item: number): void {
    const { strips, slots, level, lanes, batch, parents } = this.board;
    const [firstNew, leaves, rows] = [level[LEVEL.firstNew] | 0, level[LEVEL.leaves] | 0, level[LEVEL.rows] | 0];
    const own = 2 * item + 1 < level[LEVEL.slots] ? [slots[2 * item], slots[2 * item + 1]] : [slots[2 * item]];
    for (const slot of own) {
      const { cells, bins } = strips[slot];
      cells.fill(0, firstNew * bins * lanes, leaves * bins * lanes);
      if (lanes === 4) addFourLanes(strips[slot], batch, rows);
    }
    if (lanes === 2) addTwoLanes(strips[own[0]], own.length > 1 ? strips[own[1]] : this.#spare, batch, rows);
    for (const slot of own) {
      const { cells, bins } = strips[slot];
      const length = bins * lanes;
      for (let leaf = firstNew || 1; leaf < leaves; leaf++) {
        subtract(cells, parents[leaf] * length, leaf * length, length);
      }
      for (const scan of this.#scansBySlot[slot]) this.#scan(scan, cells, length, leaves);
    }
  }

  #scan(scan: Scan, cells: Float64Array, length: number, leaves: number): void {
    const { lanes, level, totals, settings: { isSymmetric } } = this.board;
    const score = lanes === 2 ? scoreTwoLanes : scoreFourLanes;
    scan.least = level[LEVEL.least];
    for (let leaf = 0; leaf < leaves; leaf++) {
      const canSplit = totals[leaf * lanes] >= 2 * scan.least;
      if (canSplit) score(cells, leaf * length, leaf * lanes, scan);
      if (!isSymmetric) this.#keepBest(scan, leaf, 0);
    }
    if (isSymmetric) this.#keepBest(scan, 0, level[LEVEL.noise]);
  }

  /** Also clears the gains. */
  #keepBest({ candidate, ranked }: Scan, leaf: number, noise: number): void {
    const { board } = this;
    const gains = this.#gains;
    const seed = mix32(board.level[LEVEL.seed] + candidate | 0) | 0;
    let best = -Infinity, bestGain = 0, bestCut = -1;
    for (let cut = 0; cut < ranked.length; cut++) {
      const gain = gains[cut];
      gains[cut] = 0;
      if (gain <= 0) continue;
      const score = noise > 0 ? Math.sqrt(gain) + noise * noiseAt(seed + cut | 0) : gain;
      if (score <= best) continue;
      best = score;
      bestGain = gain;
      bestCut = cut;
    }
    const at = (candidate << board.settings.depth - 1) + leaf;
    board.gains[at] = bestGain;
    board.cuts[at] = bestCut;
  }
}

import { mix32 } from "../../../base/random.ts";
import type { Job } from "../../../base/threads/job.ts";
import type { NumberArray } from "../../estimator.ts";
import { Arena } from "../arena.ts";
import type { Encoding } from "../encoding/encode.ts";
import { createMatrix, RowEncoder } from "../encoding/matrix.ts";
import { transpose } from "../encoding/transposing.ts";
import type { Examples } from "../examples.ts";
import { Grower, type Growing, type Plan } from "./growing.ts";
import { createAmounts, fillAmounts } from "./sample.ts";
import type { Trees } from "./trees.ts";

/** Tree `t` learns from part `t % parts` of the examples, and the trees of a batch share their part. */
export interface PartedPlan extends Plan {
  readonly encoding: Encoding;
  readonly parts: number;
}

export const growOnParts: Job<PartedPlan, Trees[]> = {
  name: "grow-on-parts",
  start(plan): (batch: number) => Trees[] {
    let part: Part | undefined;
    return (batch) => (part ??= new Part(plan)).grow(plan.batches[batch]);
  },
};

/** A batch for each part, so that it is encoded once. The last parts are cut up, lest some threads stand idle. */
export function batchesOnParts(trees: number, parts: number, threads: number): number[][] {
  const byPart = dealTrees(trees, parts);
  const whole = byPart.length - byPart.length % threads;
  return byPart.flatMap((own, part) =>
    part < whole ? [own] : dealTrees(own.length, threads).map((places) => places.map((at) => own[at]))
  );
}

/** The numbers below `trees`, dealt in turn to at most so many hands. */
export function dealTrees(trees: number, hands: number): number[][] {
  const dealt: number[][] = [];
  for (let tree = 0; tree < trees; tree++) (dealt[tree % hands] ??= []).push(tree);
  return dealt;
}

/** Sets the places of a part's examples. Each run of `parts` examples gives one to each part, so classes are shared out. */
export function dealExamples(places: Int32Array, examples: number, part: number, parts: number, seed: number): void {
  const salt = mix32(seed);
  for (let run = 0; run < places.length; run++) {
    const start = run * parts;
    // A fixed turn could fall in with a rhythm in the rows. A short last run gives some of its rows twice.
    places[run] = start + (part + mix32(salt + run | 0)) % Math.min(parts, examples - start);
  }
}

/** Holds one part at a time in a memory of its own thread, so the table's size sets no limit. */
class Part {
  readonly #encoder: RowEncoder;
  readonly #places: Int32Array;
  readonly #folds: Uint8Array;
  readonly #growing: Growing;
  readonly #grower: Grower;
  #loaded = -1;

  constructor(private readonly plan: PartedPlan) {
    const { examples: all, encoding, parts } = plan;
    const [arena, size] = [new Arena(), Math.ceil(all.rows.length / parts)];
    const examples: Examples = {
      ...all,
      rows: new Int32Array(size),
      labels: all.labels.slice(0, size),
      values: all.values.slice(0, size),
      weights: all.weights.slice(0, size),
    };
    this.#encoder = new RowEncoder(encoding.coders);
    this.#places = new Int32Array(size);
    this.#folds = new Uint8Array(size);
    const matrix = createMatrix(size, this.#encoder.width, arena);
    this.#growing = { ...plan, examples, matrix, memory: arena.memory, amounts: createAmounts(examples, arena) };
    this.#grower = new Grower(this.#growing);
  }

  grow(trees: readonly number[]): Trees[] {
    const part = trees[0] % this.plan.parts;
    if (part !== this.#loaded) this.#load(this.#loaded = part);
    return this.#grower.growAll(trees);
  }

  #load(part: number): void {
    const { examples: all, encoding, parts, seed } = this.plan;
    const { examples, matrix, amounts } = this.#growing;
    dealExamples(this.#places, all.rows.length, part, parts, seed);
    for (const name of ["rows", "labels", "values", "weights"] as const) this.#copy(all[name], examples[name]);
    this.#copy(encoding.folds, this.#folds);
    this.#encoder.write(encoding.data, examples.rows, matrix.bytes, this.#folds);
    transpose(matrix, 0, this.#places.length);
    fillAmounts(amounts, examples, all.rows.length);
  }

  #copy(all: NumberArray, own: NumberArray): void {
    const places = this.#places;
    for (let at = 0; at < own.length; at++) own[at] = all[places[at]];
  }
}

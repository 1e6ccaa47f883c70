import type { Job } from "../../../base/threads/job.ts";
import { sumOf } from "../../sum.ts";
import { Arena } from "../arena.ts";
import { type Kernel, startKernel } from "../kernel.ts";
import { type Board, BOUND, COMMAND, STEP } from "./board.ts";
import { Loss } from "./loss.ts";
import { chancesOf } from "./sampling.ts";

/** Takes the step on the board for one shard. Sums are exact, so the number of shards does not change them. */
export const stepShards: Job<Board, void> = {
  name: "step-shards",
  start(board): (shard: number) => void {
    const stepper = new Stepper(board);
    return (shard) => stepper.step(shard);
  },
};

class Stepper {
  readonly #loss: Loss;
  readonly #kernel: Kernel;
  readonly #results: Float64Array;
  readonly #spare: number;

  constructor(private readonly board: Board) {
    const arena = new Arena(board.memory);
    const { kernel, results } = startKernel(arena, board.matrix);
    this.#kernel = kernel;
    this.#results = results;
    this.#loss = new Loss(board, kernel);
    this.#spare = arena.array(Int32Array, 2 * Math.ceil(board.entries.length / board.shards + 1)).byteOffset;
  }

  step(shard: number): void {
    switch (this.board.command[COMMAND.step]) {
      case STEP.assess:
        return this.#assess(shard);
      case STEP.beginTree:
        return this.#beginTree(shard);
      case STEP.sample:
        return this.#sample(shard);
      case STEP.partition:
        return this.#split(shard);
      case STEP.histogram:
        return this.#fillHistograms(shard);
      case STEP.finishTree:
        return this.#addLeafValues(shard);
    }
  }

  /** The start and end of the shard's training rows, and then of its validation rows. */
  #rowsOf(shard: number): number[] {
    const { trainingRows, entries, shards } = this.board;
    const ends = [shard, shard + 1];
    return [
      ...ends.map((at) => Math.floor(trainingRows * at / shards) | 0),
      ...ends.map((at) => trainingRows + Math.floor((entries.length - trainingRows) * at / shards) | 0),
    ];
  }

  #assess(shard: number): void {
    const [start, end, validationStart, validationEnd] = this.#rowsOf(shard);
    this.#loss.updateProbabilities(start, end);
    this.#loss.updateProbabilities(validationStart, validationEnd);
    this.board.losses[shard] = this.#loss.sum(validationStart, validationEnd);
  }

  #beginTree(shard: number): void {
    const { entries, bounds, command, gradientSums, hessianSums } = this.board;
    const [start, end, validationStart, validationEnd] = this.#rowsOf(shard);
    bounds[shard].set([start, end, end, end, validationStart, validationEnd]);
    this.#kernel.listRows(entries.byteOffset, start, end);
    this.#kernel.listRows(entries.byteOffset, validationStart, validationEnd);
    this.#loss.updateSlopes(command[COMMAND.output], start, end);
    [gradientSums[shard], hessianSums[shard]] = this.#results;
  }

  #sample(shard: number): void {
    const { entries, slopes, bounds, command, trainingRows, gradientSums, hessianSums } = this.board;
    const [start, end] = this.#rowsOf(shard);
    const { perGradient, perHessian } = chancesOf(trainingRows, sumOf(gradientSums), sumOf(hessianSums));
    const middle = start + this.#kernel.sampleByGradient(
      entries.byteOffset,
      slopes.byteOffset,
      start,
      end,
      perGradient,
      perHessian,
      command[COMMAND.seed],
      this.#loss.grid.shift,
      this.#spare,
    );
    bounds[shard].set([start, middle, middle, end]);
  }

  /** The left side keeps the leaf's number. */
  #split(shard: number): void {
    const { command, order } = this.board;
    const bounds = this.board.bounds[shard];
    const [slot, threshold] = [command[COMMAND.slot], command[COMMAND.threshold]];
    for (let stretch = 0; stretch < BOUND.words; stretch += 2) {
      const left = command[COMMAND.leaf] * BOUND.words + stretch;
      const right = command[COMMAND.newLeaf] * BOUND.words + stretch;
      const [list, count] = this.#stretchAt(shard, left);
      const kept = this.#kernel.partition(list, count, 0, slot, order.byteOffset, threshold, this.#spare);
      bounds[right + 1] = bounds[left + 1];
      bounds[right] = bounds[left + 1] = bounds[left] + kept;
    }
  }

  #fillHistograms(shard: number): void {
    const { command, slopes, histograms, slotsByOutput } = this.board;
    const slots = slotsByOutput[command[COMMAND.output]];
    const [list, count] = this.#stretchAt(shard, command[COMMAND.leaf] * BOUND.words + BOUND.sampled);
    const cells = histograms[shard].byteOffset;
    this.#kernel.fillHistograms(cells, slots.byteOffset, slots.length, list, count, slopes.byteOffset);
  }

  #addLeafValues(shard: number): void {
    const { command, entries, scores, leafValues } = this.board;
    const own = scores.subarray(command[COMMAND.output] * entries.length).byteOffset;
    for (let bound = 0; bound < command[COMMAND.newLeaf] * BOUND.words; bound += 2) {
      this.#kernel.addToScores(own, ...this.#stretchAt(shard, bound), leafValues[Math.floor(bound / BOUND.words)]);
    }
  }

  #stretchAt(shard: number, bound: number): [address: number, count: number] {
    const bounds = this.board.bounds[shard];
    return [this.board.entries.byteOffset + 4 * bounds[bound], bounds[bound + 1] - bounds[bound]];
  }
}

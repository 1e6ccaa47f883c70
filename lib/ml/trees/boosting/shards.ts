import type { Job } from "../../../base/threads/job.ts";
import { sumOf } from "../arrays.ts";
import { addPairs, createBatch, inWholeGroups } from "../histograms.ts";
import { Partition } from "../partition.ts";
import { type Board, BOUND, COMMAND, STEP } from "./board.ts";
import { Loss } from "./loss.ts";
import { chancesOf, sampleByGradient } from "./sampling.ts";

const BLOCK_ROWS = 1024;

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
  readonly #partition: Partition;
  readonly #batch = createBatch(BLOCK_ROWS);
  readonly #slots: Int32Array;

  constructor(private readonly board: Board) {
    const { matrix, entries, shards, slotsByOutput } = board;
    this.#loss = new Loss(board);
    this.#partition = new Partition(matrix, entries, 0, Math.ceil(entries.length / shards) + 1);
    this.#slots = new Int32Array(inWholeGroups(slotsByOutput[0].length));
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
    for (let row = start; row < end; row++) entries[row] = row;
    for (let row = validationStart; row < validationEnd; row++) entries[row] = row;
    const { gradients, hessians } = this.#loss.updateSlopes(command[COMMAND.output], start, end);
    gradientSums[shard] = gradients;
    hessianSums[shard] = hessians;
  }

  #sample(shard: number): void {
    const { entries, slopes, bounds, command, trainingRows, gradientSums, hessianSums } = this.board;
    const [start, end] = this.#rowsOf(shard);
    const chances = chancesOf(trainingRows, sumOf(gradientSums), sumOf(hessianSums), command[COMMAND.seed]);
    const middle = sampleByGradient(entries, slopes, start, end, chances, this.#loss.grid);
    bounds[shard].set([start, middle, middle, end]);
  }

  /** The left side keeps the leaf's number. */
  #split(shard: number): void {
    const { command, order } = this.board;
    const bounds = this.board.bounds[shard];
    const rule = { slot: command[COMMAND.slot], order, threshold: command[COMMAND.threshold] };
    for (let stretch = 0; stretch < BOUND.words; stretch += 2) {
      const left = command[COMMAND.leaf] * BOUND.words + stretch;
      const right = command[COMMAND.newLeaf] * BOUND.words + stretch;
      bounds[right + 1] = bounds[left + 1];
      bounds[right] = bounds[left + 1] = this.#partition.split(bounds[left], bounds[left + 1], rule);
    }
  }

  #fillHistograms(shard: number): void {
    const { command, matrix, entries, slopes, bounds, slotsByOutput } = this.board;
    const slots = slotsByOutput[command[COMMAND.output]];
    this.#slots.set(slots);
    const histograms = {
      slots: this.#slots,
      cells: this.board.histograms[shard].fill(0),
      count: slots.length,
      stride: 2,
    };
    const batch = this.#batch;
    const { rows, amounts, weights } = batch;
    const leaf = command[COMMAND.leaf] * BOUND.words + BOUND.sampled;
    const end = bounds[shard][leaf + 1];
    for (let start = bounds[shard][leaf]; start < end; start += BLOCK_ROWS) {
      const size = batch.size = Math.min(BLOCK_ROWS, end - start);
      for (let at = 0; at < size; at++) {
        const row = rows[at] = entries[start + at];
        amounts[at] = slopes[2 * row];
        weights[at] = slopes[2 * row + 1];
      }
      addPairs(histograms, matrix, batch);
    }
  }

  #addLeafValues(shard: number): void {
    const { command, entries, scores, leafValues } = this.board;
    const bounds = this.board.bounds[shard];
    const first = command[COMMAND.output] * entries.length;
    for (let bound = 0; bound < command[COMMAND.newLeaf] * BOUND.words; bound += 2) {
      const value = leafValues[Math.floor(bound / BOUND.words)];
      const end = bounds[bound + 1];
      for (let at = bounds[bound]; at < end; at++) scores[first + entries[at]] += value;
    }
  }
}

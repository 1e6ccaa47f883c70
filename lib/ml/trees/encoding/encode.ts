import { Random } from "../../../base/random.ts";
import type { Dataset } from "../../estimator.ts";
import type { Job } from "../../../base/threads/job.ts";
import { shareDataset } from "../../share-dataset.ts";
import type { Team } from "../../../base/threads/team.ts";
import type { Arena } from "../arena.ts";
import type { Examples } from "../examples.ts";
import { encodeCategories } from "./categories.ts";
import type { Coder, EncodedFeature } from "./coder.ts";
import { type Column, columnsOf } from "./columns.ts";
import { drawFolds } from "./folds.ts";
import { createMatrix, RowEncoder, type TrainingMatrix, widthOf } from "./matrix.ts";
import { encodeNumbers } from "./numbers.ts";
import { Summer } from "./summing.ts";
import { transpose } from "./transposing.ts";

const ROWS_PER_ITEM = 65_536;
/** Trees take the random streams from 0 up, and features those below this one. */
const FOLD_STREAM = -2;

export interface Encoded {
  readonly coders: readonly Coder[];
  readonly columns: readonly Column[];
  /** A row for each example. */
  readonly matrix: TrainingMatrix;
}

export interface EncodeOptions {
  readonly seed: number;
  readonly groupsLevels: boolean;
  /** How many examples, from the first, to learn from. The rest are encoded as new rows would be. */
  readonly learnFrom: number;
  /** The most bins for each feature that is a number. */
  readonly bins?: readonly number[];
  /** As in `FitOptions`. */
  readonly groups?: Int32Array;
}

/** How to encode the examples, on shared memory. */
export interface Encoding extends Omit<Encoded, "matrix"> {
  readonly data: Dataset;
  /** The examples' rows, and their folds. */
  readonly rows: Int32Array;
  readonly folds: Uint8Array;
}

/** Learns how to turn each feature into bytes, and does so for the examples: in `arena`, if the kernel is to read them. */
export async function encode(
  team: Team,
  source: Dataset,
  examples: Examples,
  options: EncodeOptions,
  arena?: Arena,
): Promise<Encoded> {
  const encoding = await learnEncoding(team, source, examples, options);
  return { coders: encoding.coders, columns: encoding.columns, matrix: await writeMatrix(team, encoding, arena) };
}

export async function learnEncoding(
  team: Team,
  source: Dataset,
  examples: Examples,
  { groups, ...options }: EncodeOptions,
): Promise<Encoding> {
  const data = team.size > 1 ? shareDataset(source) : source;
  const { rows } = examples;
  const folds = drawFolds(rows, options.learnFrom, new Random(options.seed, FOLD_STREAM), groups);
  const features = await team.map(learnFeatures, { ...options, data, examples, folds }, data.features.length);
  return { data, rows, folds, coders: features.map(({ coder }) => coder), columns: columnsOf(features) };
}

export async function writeMatrix(team: Team, encoding: Encoding, arena?: Arena): Promise<TrainingMatrix> {
  const { data, rows, folds, coders } = encoding;
  const matrix = createMatrix(rows.length, widthOf(coders), arena);
  await team.map(writeRows, { data, rows, folds, coders, matrix }, Math.ceil(rows.length / ROWS_PER_ITEM));
  return matrix;
}

interface Learning extends EncodeOptions, Pick<Encoding, "data" | "folds"> {
  readonly examples: Examples;
}

export const learnFeatures: Job<Learning, EncodedFeature> = {
  name: "learn-features",
  start({ data, examples, folds, seed, groupsLevels, learnFrom, bins }): (at: number) => EncodedFeature {
    let summer: Summer | undefined;
    return (at) => {
      const feature = data.features[at];
      const random = new Random(seed, FOLD_STREAM - 1 - at);
      if (feature.kind === "number") {
        return encodeNumbers(feature, examples.rows.subarray(0, learnFrom), random, bins?.[at]);
      }
      return encodeCategories(feature, summer ??= new Summer(examples, folds), groupsLevels, random);
    };
  },
};

interface Writing extends Omit<Encoding, "columns"> {
  readonly matrix: TrainingMatrix;
}

export const writeRows: Job<Writing, void> = {
  name: "write-rows",
  start({ data, rows, folds, coders, matrix }): (item: number) => void {
    const encoder = new RowEncoder(coders);
    return (item) => {
      const [start, end] = [item * ROWS_PER_ITEM, Math.min(rows.length, (item + 1) * ROWS_PER_ITEM)];
      const bytes = matrix.bytes.subarray(start * matrix.width);
      encoder.write(data, rows.subarray(start, end), bytes, folds.subarray(start, end));
      transpose(matrix, start, end);
    };
  },
};

import { z } from "zod";

const maxDepth = z.int().min(1).optional().describe("The most splits from a root to a leaf; no limit by default");
const minLeaf = z.int().min(1).describe("The fewest rows in a leaf");
const maxFeatures = z.union([z.enum(["all", "sqrt", "log2"]), z.int().min(1), z.number().gt(0).lt(1)]);

export const treeSettings = z.strictObject({
  maxDepth,
  minLeaf: minLeaf.default(1),
  maxFeatures: maxFeatures.default("all").describe("The columns tried at each node: a rule, a count, or a share"),
});

export const forestSettings = treeSettings.extend({
  trees: z.int().min(1).default(100).describe("The number of trees"),
  maxFeatures: maxFeatures.optional().describe(
    'The columns tried at each node: a rule, a count, or a share; by default "sqrt" for classes and "all" for numbers',
  ),
  bootstrap: z.boolean().default(true).describe("Grow each tree on its own resample of the rows"),
  maxRows: z.int().min(2).optional().describe(
    "The most rows that one tree learns from: more are dealt into parts, and the trees take turns on them",
  ),
  exactSplits: z.boolean().default(true).describe("Choose the split of a large node from all its rows, not a sample"),
});

export const boostingSettings = z.strictObject({
  rounds: z.int().min(1).default(100).describe("The most rounds; each adds a tree, or one a class beyond two classes"),
  learningRate: z.number().gt(0).max(1).default(0.1).describe("The share of each tree's correction that is applied"),
  maxLeaves: z.int().min(2).max(4096).default(31).describe("The most leaves in a tree"),
  maxDepth,
  minLeaf: minLeaf.default(20),
  l2: z.number().min(0).default(1).describe("The penalty on the square of each leaf's value"),
  patience: z.int().min(0).optional().describe(
    "Stop after this many rounds without a lower validation loss, or 0 never to; by default 10 from 10,000 rows on",
  ),
  exactSplits: z.boolean().default(false).describe("Grow each tree on all rows of a large table, not on a sample"),
  validationShare: z.number().gt(0).max(0.5).default(0.1).describe("The rows set aside to decide when to stop"),
});

export type TreeSettings = z.output<typeof treeSettings>;
export type ForestSettings = z.output<typeof forestSettings>;
export type BoostingSettings = z.output<typeof boostingSettings>;

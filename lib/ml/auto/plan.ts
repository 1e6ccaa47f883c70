import type { Dataset } from "../estimator.ts";
import type { LevelwiseSettings } from "../trees/levelwise/board.ts";

export interface Shape {
  readonly rows: number;
  /** The numbers and categories that trees see. */
  readonly features: number;
  /** 0 for a number label. */
  readonly classes: number;
}

export type TreeMember = "direct" | "residual";

/** Into how many folds the rows are divided, and how many of those are fitted. A large table gains little from more. */
export function foldPlan(rows: number): { of: number; fitted: number } {
  if (rows <= 30_000) return { of: 5, fitted: 5 };
  if (rows <= 60_000) return { of: 8, fitted: 3 };
  return { of: 10, fitted: rows <= 120_000 ? 2 : 1 };
}

/** Finer bins cost time at every node, and only many rows repay them. */
export function binsFor(rows: number): number {
  return clamp(Math.round(rows / 40), 96, 255);
}

/**
 * The share of the linear model's scores that the residual trees start from. With thin levels it has learned the training
 * rows by heart, and would leave the trees nothing true to learn.
 */
export function headStartFor({ rows, features }: Dataset): number {
  return features.some((feature) => feature.kind === "category" && feature.levels > Math.max(100, rows / 10))
    ? 0
    : 0.75;
}

/** Two sets of trees that err differently. Free splits find sharper patterns than symmetric ones, but need more rows. */
export function treeMembers({ rows, features, classes }: Shape): Record<TreeMember, LevelwiseSettings> {
  // Each leaf holds a value for each class, so many classes get fewer and larger steps.
  const thrift = Math.min(1, 30 / classes);
  const slotShare = (usual: number): number => clamp(usual * Math.sqrt(16 / features), usual / 3, usual);
  const direct = {
    isSymmetric: true,
    depth: rows < 1000 ? 5 : 6,
    rounds: Math.round(800 * thrift),
    learningRate: clamp(0.022 * (rows / 1000) ** 0.25, 0.02, 0.1) * (classes > 2 ? 2 : 1) / thrift,
    l2: classes > 2 ? 1 : 3,
    minLeaf: 1,
    rowShare: clamp(0.7 * (10_000 / rows) ** 0.3, 0.2, 0.7),
    slotShare: slotShare(0.8),
    noise: 0.75,
  };
  const free = rows >= 5000 && { isSymmetric: false, depth: rows < 50_000 ? 7 : 8, minLeaf: 5, noise: 1 };
  return { direct, residual: { ...direct, rounds: Math.round(500 * thrift), slotShare: slotShare(0.6), ...free } };
}

function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(most, value));
}

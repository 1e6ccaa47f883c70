import type { LevelwiseSettings } from "../trees/levelwise/board.ts";

export interface Shape {
  readonly rows: number;
  /** The numbers and categories that trees see. */
  readonly features: number;
  /** 0 for a number label. */
  readonly classes: number;
}

export type TreeMember = "symmetric" | "depthwise";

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

/** Two kinds of trees that err differently: heavily regularised symmetric ones, and deeper free ones. */
export function treeMembers({ rows, features, classes }: Shape): Record<TreeMember, LevelwiseSettings> {
  const pace = clamp(0.022 * (rows / 1000) ** 0.25, 0.02, 0.1) * (classes > 2 ? 2 : 1);
  const rowShare = clamp(0.7 * (10_000 / rows) ** 0.3, 0.2, 0.7);
  const l2 = classes > 2 ? 0.3 : 1;
  const share = (usual: number): number => clamp(usual * Math.sqrt(16 / features), usual / 3, usual);
  return {
    symmetric: {
      ...{ isSymmetric: true, depth: rows < 1000 ? 5 : 6, rounds: 800, learningRate: pace, l2: 3 * l2, minLeaf: 1 },
      ...{ rowShare, slotShare: share(0.8), noise: 0.75 },
    },
    depthwise: {
      ...{
        isSymmetric: false,
        depth: rows < 1000 ? 4 : rows < 5000 ? 5 : rows < 50_000 ? 7 : 8,
        rounds: 500,
        learningRate: pace,
        l2: 3 * l2,
        minLeaf: 5,
      },
      ...{ rowShare, slotShare: share(0.6), noise: 1 },
    },
  };
}

function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(most, value));
}

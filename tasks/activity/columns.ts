const AXES = ["x", "y", "z"] as const;
export const USER = "User";
export const LABEL = "gt";
/** In the published files the row number gives the activity away. */
export const INDEX = "Index";
/** The row's place in the source, counted from 1. It names a prediction, and is never a feature. */
export const ID = "reading";

export const READING_COLUMNS = {
  [USER]: "string",
  x: "float64",
  y: "float64",
  z: "float64",
  [LABEL]: "string",
} as const;

/** The columns of the Heterogeneity Activity Recognition files, in order. */
const PUBLISHED_HEADER = [INDEX, "Arrival_Time", "Creation_Time", ...AXES, USER, "Model", "Device", LABEL];

export function numberFeatures(withIndex: boolean): string[] {
  return withIndex ? [...AXES, INDEX] : [...AXES];
}

interface ModelColumns {
  readonly label: string;
  readonly features: { column: string; reading: "category" | "number" }[];
  readonly id: string;
  readonly header: string[];
}

/** What the forest learns from, and how its messages are laid out. */
export function modelColumns(withIndex: boolean): ModelColumns {
  const numbers = numberFeatures(withIndex).map((column) => ({ column, reading: "number" } as const));
  const features = [{ column: USER, reading: "category" } as const, ...numbers];
  return { label: LABEL, features, id: ID, header: PUBLISHED_HEADER };
}

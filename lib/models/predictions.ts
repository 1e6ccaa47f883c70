import { UsageError } from "../base/errors.ts";
import { countOf } from "../base/text/units.ts";
import { contributionsOf } from "../ml/contributions.ts";
import type { Frame } from "../table/frame.ts";
import type { Cell } from "../table/vector.ts";
import { decisionOf } from "./encoding/label.ts";
import type { RawRows, SavedModel, Scored } from "./model.ts";
import { UnreadableValues } from "./encoding/unreadable.ts";

/** What to give besides the prediction. */
export interface Extras {
  /** Every class's probability. */
  readonly probabilities?: boolean;
  /** What each column added to the prediction. */
  readonly contributions?: boolean;
}

export interface Prediction {
  readonly prediction: string | number;
  /** The probability of the predicted class. */
  readonly confidence?: number;
  readonly probabilities?: Record<string, number>;
  /** The score before any column is known. With the contributions, it adds up to the row's score. */
  readonly baseline?: number;
  readonly contributions?: Record<string, number>;
}

type NamedColumns = (readonly [name: string, values: Float64Array])[];

interface ExtraColumns {
  readonly probabilities?: NamedColumns;
  readonly baseline?: Float64Array;
  readonly contributions?: NamedColumns;
}

/** The extras as columns of a table: `probability_<class>`, `baseline` and `contribution_<column>`. */
export function extraColumns(
  model: SavedModel,
  batch: Frame,
  scored: Scored,
  extras: Extras,
): Record<string, Float64Array> {
  const { probabilities = [], baseline, contributions = [] } = extrasOf(model, batch, scored, extras);
  return Object.fromEntries([
    ...probabilities.map(([name, values]) => [`probability_${name}`, values]),
    ...baseline ? [["baseline", baseline]] : [],
    ...contributions.map(([name, values]) => [`contribution_${name}`, values]),
  ]);
}

/** Scores rows that are objects. The warnings are keyed by their cause, which outlasts these rows. */
export function predictObjects(
  model: SavedModel,
  rows: readonly object[],
  extras: Extras,
): { predictions: Prediction[]; warnings: ReadonlyMap<string, string> } {
  if (rows.length === 0) return { predictions: [], warnings: new Map() };
  const { batch, strangers } = rawRowsOf(model, rows);
  const absent = model.checkColumns(Object.keys(batch.columns), "Give each value under its column's name.");
  const unreadable = new UnreadableValues();
  const scored = model.score(batch, unreadable);
  const { probabilities, baseline, contributions } = extrasOf(model, batch, scored, extras);
  const predictions = scored.predicted.map((prediction, row) => {
    const pick = (columns: NamedColumns): Record<string, number> =>
      Object.fromEntries(columns.map(([name, values]) => [name, values[row]]));
    return {
      prediction,
      ...model.label.kind === "class" && { confidence: scored.confidence[row] },
      ...probabilities && { probabilities: pick(probabilities) },
      ...baseline && { baseline: baseline[row] },
      ...contributions && { contributions: pick(contributions) },
    };
  });
  const warnings = new Map<string, string>(absent ? [[absent, absent]] : []);
  if (strangers.length > 0) {
    warnings.set(
      "strangers",
      `Scored ${countOf(strangers.length, "row")} with none of the model's columns, such as row ${strangers[0] + 1}.`,
    );
  }
  unreadable.warnings().forEach((text, column) => warnings.set(`unreadable ${column}`, text));
  return { predictions, warnings };
}

/** `strangers` are the rows that have none of the model's columns. */
function rawRowsOf(model: SavedModel, rows: readonly object[]): { batch: RawRows; strangers: number[] } {
  const strangers: number[] = [];
  const columns: Record<string, Cell[]> = Object.create(null);
  rows.forEach((row, at) => {
    if (typeof row !== "object" || row === null || Array.isArray(row)) {
      throw new UsageError(`Row ${at + 1} is not an object. Give each row as { "column": value, … }.`);
    }
    const cells = Object.entries(row).filter(([name]) => model.reads(name));
    if (cells.length === 0) strangers.push(at);
    for (const [name, cell] of cells) {
      if (typeof cell === "object" && cell !== null && !(cell instanceof Date)) {
        throw new UsageError(
          `Row ${at + 1} has a list or an object for "${name}". Give text, a number, a boolean or null.`,
        );
      }
      (columns[name] ??= new Array(rows.length))[at] = cell;
    }
  });
  return { batch: { rows: rows.length, columns }, strangers };
}

function extrasOf(model: SavedModel, batch: Frame | RawRows, scored: Scored, extras: Extras): ExtraColumns {
  const { label } = model;
  if (extras.probabilities && label.kind === "number") {
    throw new UsageError(
      `The model predicts "${label.column}", a number, so it has no probabilities. Ask without them.`,
    );
  }
  const classes = label.kind === "class" ? label.classes : [];
  return {
    ...extras.probabilities && {
      probabilities: classes.map((name, code) => [name, everyNth(scored.outputs, classes.length, code)] as const),
    },
    ...extras.contributions && explain(model, batch, scored, classes),
  };
}

/** Of two classes the positive one's score is explained, and of more the predicted one's. */
function explain(
  model: SavedModel,
  batch: Frame | RawRows,
  { predicted }: Scored,
  classes: readonly string[],
): ExtraColumns {
  const { positive = 1 } = decisionOf(model.label);
  const explained = Int32Array.from(
    predicted,
    (name) => classes.length === 2 ? positive : Math.max(0, classes.indexOf(String(name))),
  );
  const values = contributionsOf(model.learner, { rows: predicted.length, features: model.features(batch) }, explained);
  const { encoders } = model.schema;
  const stride = encoders.length + 1;
  const byColumn = new Map(model.columns.map((column) => [column, new Float64Array(predicted.length)]));
  encoders.forEach(({ column }, feature) => {
    const sums = byColumn.get(column)!;
    for (let row = 0; row < sums.length; row++) sums[row] += values[row * stride + feature];
  });
  return { baseline: everyNth(values, stride, encoders.length), contributions: [...byColumn] };
}

function everyNth(values: Float64Array, stride: number, first: number): Float64Array {
  return new Float64Array(values.length / stride).map((_, row) => values[row * stride + first]);
}

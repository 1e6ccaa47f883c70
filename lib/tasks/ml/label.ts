import { QuiverError } from "quiver";
import { countOf } from "../../base/units.ts";
import { rawColumn } from "../../models/cells.ts";
import { LabelReader, learnClasses } from "../../models/label.ts";
import type { Label } from "../../models/schema.ts";
import { BOOLEAN_SPELLINGS } from "../../models/values.ts";
import type { Frame } from "../../table/table.ts";
import { findColumn, type LabelRequest } from "./columns.ts";

const MOST_NUMBERED_CLASSES = 20;
const MOST_CLASSES = 255;

/** Tells which rows have a label. */
export function labelledRows(rows: Frame, request: LabelRequest): (row: number) => boolean {
  const column = findColumn(rows, request.column);
  const { kind = holdsNumbers(rows, column) ? "number" : "class", spellings } = request;
  const target = new LabelReader({ kind, column, classes: [], spellings }).target(rawColumn(rows, column));
  return target.kind === "class" ? (row) => target.labels[row] >= 0 : (row) => !Number.isNaN(target.values[row]);
}

/** What there is to predict in the training rows. */
export function learnLabel(rows: Frame, request: LabelRequest): Label {
  const column = findColumn(rows, request.column);
  const kind = request.kind ??
    (holdsNumbers(rows, column) && !areClassNumbers(rows.numbers(column)) ? "number" : "class");
  if (kind === "number") return { kind, column };
  const spellings = request.spellings ?? (rows.columns[column] === "bool" ? BOOLEAN_SPELLINGS : undefined);
  const classes = learnClasses(rawColumn(rows, column), spellings);
  if (classes.length < 2) {
    throw new QuiverError(
      `Every training row has ${column} "${classes[0]}", so there is nothing to learn. Add rows of another class.`,
    );
  }
  if (classes.length > MOST_CLASSES) {
    throw new QuiverError(
      `The label "${column}" has ${countOf(classes.length, "class", "classes")}, and the limit is ${MOST_CLASSES}. ` +
        'Merge the rare ones; or, if it is a quantity, set predicts: "number".',
    );
  }
  return { kind, column, classes, spellings };
}

function holdsNumbers(rows: Frame, column: string): boolean {
  return /^(int|float)/.test(rows.columns[column]);
}

function areClassNumbers(values: Float64Array): boolean {
  const distinct = new Set<number>();
  return values.every((value) => Number.isInteger(value) && distinct.add(value).size <= MOST_NUMBERED_CLASSES);
}

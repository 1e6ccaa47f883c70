import { QuiverError } from "quiver";
import { listNames } from "../../base/text/suggest.ts";
import { countOf } from "../../base/text/units.ts";
import { checkMetric } from "../../ml/scoring.ts";
import { rawColumn } from "../../models/encoding/cells.ts";
import { LabelReader, learnClasses } from "../../models/encoding/label.ts";
import type { Label } from "../../models/schema.ts";
import type { MetricName } from "../../models/scores.ts";
import { BOOLEAN_SPELLINGS, booleanIn, categoryKey } from "../../models/encoding/values.ts";
import type { Frame } from "../../table/table.ts";
import type { DecimalMark } from "../../table/text/numbers.ts";
import { amountsIn, findColumn } from "./columns.ts";
import type { LabelRequest } from "./prepare/tasks.ts";

const MOST_NUMBERED_CLASSES = 20;
const MOST_CLASSES = 255;
const MOST_NAMED = 5;
/** Where one class has more of the rows than this, accuracy says little about the others. */
const DOMINANT_SHARE = 0.75;

type ClassLabel = Extract<Label, { kind: "class" }>;

/** Tells which rows have a label. */
export function hasLabelIn(rows: Frame, request: LabelRequest): (row: number) => boolean {
  const column = findColumn(rows, request.column);
  const decimal = decimalOf(rows, column, request);
  const { kind = decimal || holdsNumbers(rows, column) ? "number" : "class", spellings } = request;
  const target = new LabelReader({ kind, column, classes: [], spellings, decimal }).target(rawColumn(rows, column));
  return target.kind === "class" ? (row) => target.labels[row] >= 0 : (row) => !Number.isNaN(target.values[row]);
}

/** What there is to predict in the training rows. */
export function learnLabel(rows: Frame, request: LabelRequest): Label {
  const column = findColumn(rows, request.column);
  const decimal = decimalOf(rows, column, request);
  const kind = request.kind ??
    (decimal || holdsNumbers(rows, column) && !areClassNumbers(rows.numbers(column)) ? "number" : "class");
  if (kind === "number") {
    return request.positive === undefined ? { kind, column, decimal } : refuseUnlessTwo("positive");
  }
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
  const label = { kind, column, classes, spellings };
  if (classes.length === 2) return { ...label, positive: positiveOf(rows, label, request.positive) };
  return request.positive === undefined ? label : refuseUnlessTwo("positive");
}

/** A note on the spellings that count as one class, unless the workflow listed them itself. */
export function describeMerged(rows: Frame, label: Label): string | undefined {
  if (label.kind === "number" || label.spellings || rows.columns[label.column] !== "string") return undefined;
  const { codes, levels } = rows.categories(label.column);
  const isUsed = new Uint8Array(levels.length);
  for (let row = 0; row < codes.length; row++) if (codes[row] >= 0) isUsed[codes[row]] = 1;
  const spellings = [...new Set(levels.filter((_, code) => isUsed[code]).map((level) => level.trim()))];
  const named = new LabelReader(label).truth({ codes: [...spellings.keys()], levels: spellings });
  const merged = label.classes.map((name) => spellings.filter((_, at) => named[at] === name))
    .filter((own) => own.length > 1);
  if (merged.length === 0) return undefined;
  const more = merged.length > MOST_NAMED ? `; and ${merged.length - MOST_NAMED} more` : "";
  return `Labels of "${label.column}" that differ only in case, spacing or a number's spelling are one class: ` +
    `${merged.slice(0, MOST_NAMED).map((own) => listNames(own, MOST_NAMED)).join("; ")}${more}. ` +
    "To keep them apart, rename them.";
}

export function refuseUnlessTwo(option: string): never {
  throw new QuiverError(`The option \`${option}\` needs a label with exactly two classes. Leave it out.`);
}

/** The metric that selects and promotes: the one asked for, or one that suits the label. */
export function chooseMetric(rows: Frame, label: Label, asked?: MetricName): MetricName {
  if (asked) checkMetric(asked, label.kind);
  if (asked || label.kind === "number") return asked ?? "rmse";
  if (label.classes.length === 2) return "auc";
  return Math.max(...classCounts(rows, label)) > DOMINANT_SHARE * rows.numRows ? "logLoss" : "accuracy";
}

/** The code of a class that an option names. */
export function classNamed({ classes, column }: ClassLabel, name: string): number {
  const found = classes.findIndex((one) => (categoryKey(one) ?? one) === (categoryKey(name) ?? name));
  if (found >= 0) return found;
  throw new QuiverError(`The label "${column}" has no class "${name}". Its classes are ${listNames(classes, 8)}.`);
}

/** By default the class that means yes, or else the rarer. */
function positiveOf(rows: Frame, label: ClassLabel, asked?: string): string {
  const { classes } = label;
  if (asked !== undefined) return classes[classNamed(label, asked)];
  if (booleanIn(classes[0]) + booleanIn(classes[1]) === 1) return classes[booleanIn(classes[1])];
  const [first, second] = classCounts(rows, label);
  return classes[first < second ? 0 : 1];
}

function classCounts(rows: Frame, label: ClassLabel): number[] {
  const counts = label.classes.map(() => 0);
  for (const code of new LabelReader(label).codes(rawColumn(rows, label.column)).codes) if (code >= 0) counts[code]++;
  return counts;
}

/** A few different amounts, such as price plans, are classes. */
function decimalOf(rows: Frame, column: string, { kind, spellings }: LabelRequest): DecimalMark | undefined {
  const amounts = kind === "class" || spellings ? undefined : amountsIn(rows, column);
  if (!amounts || kind === "number") return amounts?.decimal;
  return learnClasses(rawColumn(rows, column)).length > MOST_NUMBERED_CLASSES ? amounts.decimal : undefined;
}

function holdsNumbers(rows: Frame, column: string): boolean {
  return /^(u?int|float|decimal|duration)/.test(rows.columns[column]);
}

function areClassNumbers(values: Float64Array): boolean {
  const distinct = new Set<number>();
  return values.every((value) => Number.isInteger(value) && distinct.add(value).size <= MOST_NUMBERED_CLASSES);
}

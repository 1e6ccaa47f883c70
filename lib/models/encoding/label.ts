import type { Decision } from "../../ml/decision.ts";
import type { Target } from "../../ml/estimator.ts";
import type { DecimalMark } from "../../table/text/numbers.ts";
import { numberRules } from "./amounts.ts";
import { CellMapper, lengthOf, type RawColumn } from "./cells.ts";
import type { Label } from "../schema.ts";
import { categoryKey } from "./values.ts";

const NO_LABEL = -1;

/** The classes in a column, sorted, each under the first of its spellings. */
export function learnClasses(column: RawColumn, spellings?: Readonly<Record<string, string>>): string[] {
  const { classes } = new LabelReader({ kind: "class", column: "", classes: [], spellings }).codes(column);
  return classes.sort();
}

export function decisionOf(label: Label): Decision {
  if (label.kind === "number") return {};
  const { classes, positive, threshold } = label;
  return { positive: positive === undefined ? undefined : classes.indexOf(positive), threshold };
}

/** Reads true labels from raw cells. */
export class LabelReader {
  readonly #spellings?: ReadonlyMap<string | undefined, string>;

  constructor(readonly label: Label) {
    if (label.kind !== "class" || !label.spellings) return;
    const pairs = Object.entries(label.spellings).flatMap(([spelling, name]) => [[spelling, name], [name, name]]);
    this.#spellings = new Map(pairs.map(([spelling, name]) => [categoryKey(spelling), name]));
  }

  /** Null where a row has no label. A class that the model does not know keeps its own name. */
  truth(column: RawColumn): (string | number | null)[] {
    if (this.label.kind === "number") {
      return Array.from(numbersOf(column, this.label.decimal), (value) => Number.isNaN(value) ? null : value);
    }
    const { codes, classes } = this.codes(column);
    const names = new Array<string | null>(codes.length);
    for (let row = 0; row < codes.length; row++) names[row] = codes[row] === NO_LABEL ? null : classes[codes[row]];
    return names;
  }

  /** What a learner is fitted on. A row without a label has the class -1, or NaN. */
  target(column: RawColumn): Target {
    if (this.label.kind === "number") return { kind: "number", values: numbersOf(column, this.label.decimal) };
    return { kind: "class", labels: this.codes(column).codes, classes: this.label.classes.length };
  }

  /** Codes into `classes`: the label's own, then any others that the column holds. */
  codes(column: RawColumn): { codes: Int32Array; classes: string[] } {
    const classes = this.label.kind === "class" ? [...this.label.classes] : [];
    const known = new Map(classes.map((name, code) => [categoryKey(name) ?? name, code]));
    const text = (cell: string): number => {
      const name = this.#spellings ? this.#spellings.get(categoryKey(cell)) ?? "" : cell.trim();
      // A table's reader has settled what is missing, so NA there is a class, as it then is in messages.
      const key = categoryKey(name) ?? ("codes" in column || known.has(name) ? name : "");
      if (key === "") return NO_LABEL;
      if (!known.has(key)) known.set(key, classes.push(name) - 1);
      return known.get(key)!;
    };
    return {
      codes: new CellMapper({ missing: NO_LABEL, text }).map(column, new Int32Array(lengthOf(column))),
      classes,
    };
  }
}

function numbersOf(column: RawColumn, decimal?: DecimalMark): Float64Array {
  return new CellMapper(numberRules(decimal)).map(column, new Float64Array(lengthOf(column)));
}

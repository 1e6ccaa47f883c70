import { extentOf, isFilled } from "../formats/csv/fields.ts";
import { cellsUnder, isValue, isValueColumn, namesMostOf, type Rows } from "./field-kinds.ts";

export const TOTAL_WORDS = ["total", "totals", "totaal", "totale", "sum", "summe", "gesamt", "grand total", "subtotal"];

/** Whether a row is a word such as `Total`, and otherwise only values. */
export function isLabelledTotal(row: readonly string[]): boolean {
  const [label = "", ...rest] = row.filter(isFilled);
  return TOTAL_WORDS.includes(label.trim().toLowerCase().replace(/ ?:$/, "").replace("-", "")) && rest.every(isValue);
}

/** What the first rows of data show of each column. A later row that goes against it is proven to be something else. */
export class Evidence {
  #rows?: Rows;
  readonly #holdsValues: boolean[] = [];

  constructor(readonly names: readonly string[], readonly below: Rows) {}

  /** Worked out when first needed, which in a clean file is never. */
  get rows(): Rows {
    if (this.#rows) return this.#rows;
    const { below, names } = this;
    const isReordered = (row: readonly string[]): boolean => namesMostOf(row, names) && row[0] !== names[0];
    const end = below.findIndex(isReordered);
    return this.#rows = below.slice(0, end < 0 ? undefined : end).filter((row) =>
      (names.length === 1 || extentOf(row) > 1) && !isLabelledTotal(row) && !namesMostOf(row, names)
    );
  }

  /** Whether a column holds numbers or dates. */
  holdsValues(at: number): boolean {
    return this.#holdsValues[at] ??= isValueColumn(cellsUnder(at, this.rows));
  }

  /** How many of the columns that every row fills this row leaves empty. */
  gapsIn(row: readonly string[]): number {
    const isFull = (at: number): boolean =>
      this.rows.length > 0 && this.rows.every((other) => isFilled(other[at] ?? ""));
    return this.names.filter((_, at) => !isFilled(row[at] ?? "") && isFull(at)).length;
  }

  /** The same, for a header that has the columns in another order. */
  reordered(names: readonly string[], positionOf: (name: string) => number): Evidence {
    const positions = names.map(positionOf);
    return new Evidence(names, this.rows.map((row) => positions.map((at) => row[at] ?? "")));
  }
}

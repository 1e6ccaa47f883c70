import { QuiverError } from "quiver";
import { Random } from "../../../base/random.ts";
import { listNames } from "../../../base/text/suggest.ts";
import { plainCells } from "../../../models/encoding/cells.ts";
import type { FeatureSpec } from "../../../models/encoding/encoder.ts";
import { LabelReader } from "../../../models/encoding/label.ts";
import type { Label } from "../../../models/schema.ts";
import type { Frame } from "../../../table/frame.ts";
import type { Cell } from "../../../table/vector.ts";

export interface TrainingRows {
  readonly columns: Readonly<Record<string, readonly Cell[]>>;
  readonly labels: readonly (string | number)[];
}

type Cells = Readonly<Record<string, readonly Cell[]>>;

/** At most `capacity` labelled rows. Once it is full a new one replaces one at random, so old ones fade out. */
export class TrainingSet {
  readonly #capacity: number;
  readonly #random: Random;
  readonly #reader: LabelReader;
  readonly #columns: [name: string, cells: Cell[]][];
  readonly #labels: (string | number)[] = [];

  constructor({ encoders, label }: { encoders: readonly FeatureSpec[]; label: Label }, capacity: number, seed: number) {
    this.#capacity = capacity;
    this.#random = new Random(seed, 1);
    this.#reader = new LabelReader(label);
    this.#columns = [...new Set(encoders.map(({ column }) => column))].map((name) => [name, []]);
  }

  get size(): number {
    return this.#labels.length;
  }

  addFrame(frame: Frame): this {
    const names = [...this.#columns.map(([name]) => name), this.#reader.label.column];
    const absent = names.filter((name) => !Object.hasOwn(frame.columns, name));
    if (absent.length > 0) {
      throw new QuiverError(`The rows to learn from lack ${listNames(absent)}. Give rows with the model's columns.`);
    }
    return this.add(Object.fromEntries(names.map((name) => [name, plainCells(frame, name)])), 1);
  }

  /** Takes in about a `share` of the rows that have a label. */
  add(columns: Cells, share: number): this {
    const pairs = this.#columns.map(([name, cells]) => [cells, columns[name]] as const);
    this.#reader.truth(columns[this.#reader.label.column]).forEach((label, row) => {
      if (this.#random.next() >= share || label === null) return;
      const place = this.size < this.#capacity ? this.size : this.#random.below(this.#capacity);
      this.#labels[place] = label;
      for (const [cells, given] of pairs) cells[place] = given[row];
    });
    return this;
  }

  /** A copy, which later additions leave alone. */
  rows(): TrainingRows {
    const columns = Object.fromEntries(this.#columns.map(([name, cells]) => [name, cells.slice()]));
    return { columns, labels: this.#labels.slice() };
  }
}

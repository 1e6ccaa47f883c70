import { Random } from "../../lib/base/random.ts";
import { categoryKey } from "../../lib/models/values.ts";
import type { Frame } from "../../lib/table/frame.ts";
import { LABEL, USER } from "./columns.ts";

/** Labelled readings, in a form that can be sent to another thread. */
export interface TrainingRows {
  readonly users: readonly (string | null)[];
  readonly labels: readonly string[];
  readonly numbers: Readonly<Record<string, Float64Array>>;
}

type Cells = Readonly<Record<string, ArrayLike<unknown>>>;

/** At most `capacity` labelled readings. Once it is full a new one replaces one at random, so old ones fade out. */
export class TrainingSet {
  readonly #capacity: number;
  readonly #random: Random;
  readonly #users: (string | null)[] = [];
  readonly #labels: string[] = [];
  readonly #numbers: [name: string, values: Float64Array][];

  constructor(numberFeatures: readonly string[], capacity: number, seed: number) {
    this.#capacity = capacity;
    this.#random = new Random(seed, 1);
    this.#numbers = numberFeatures.map((name) => [name, new Float64Array(capacity)]);
  }

  get size(): number {
    return this.#labels.length;
  }

  addFrame(frame: Frame): this {
    const numbers = Object.fromEntries(this.#numbers.map(([name]) => [name, frame.numbers(name)]));
    return this.add({ ...numbers, [USER]: frame.values(USER), [LABEL]: frame.values(LABEL) }, 1);
  }

  /** Takes in about a `share` of the rows that have a label. */
  add(columns: Cells, share: number): this {
    const { [USER]: users, [LABEL]: labels } = columns;
    for (let row = 0; row < labels.length; row++) {
      if (this.#random.next() >= share) continue;
      const label = String(labels[row] ?? "");
      if (categoryKey(label) === undefined) continue;
      const place = this.size < this.#capacity ? this.size : this.#random.below(this.#capacity);
      this.#labels[place] = label;
      this.#users[place] = users[row] === null ? null : String(users[row]);
      for (const [name, values] of this.#numbers) values[place] = Number(columns[name][row]);
    }
    return this;
  }

  /** A copy, which later additions leave alone. */
  rows(): TrainingRows {
    const numbers = Object.fromEntries(this.#numbers.map(([name, values]) => [name, values.slice(0, this.size)]));
    return { users: [...this.#users], labels: [...this.#labels], numbers };
  }
}

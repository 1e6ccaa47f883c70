import type { Confusion } from "../ml/metrics.ts";
import type { Scored } from "./model.ts";
import { classificationScores, type Scores } from "./scores.ts";

/** Labels past this many count as one, or a stream of garbage in the label's place would fill memory. */
const MOST_CLASSES = 1000;
const OTHER_LABELS = "(other labels)";

/** Running scores over any number of batches. Rows without a true label do not count. */
export class Tally {
  rows = 0;
  readonly confusion: Confusion = [];
  readonly #places = new Map<string, number>();
  #squaredError = 0;

  /** The confusion matrix starts with `classes`, and grows when another turns up. */
  constructor(classes: readonly string[] = []) {
    for (const name of classes) this.#placeOf(name);
  }

  get classes(): string[] {
    return [...this.#places.keys()];
  }

  add({ predicted, truth }: Pick<Scored, "predicted" | "truth">): this {
    for (let row = 0; row < truth.length; row++) {
      const actual = truth[row];
      if (actual === null) continue;
      this.rows++;
      if (typeof actual === "number") this.#squaredError += (actual - Number(predicted[row])) ** 2;
      else this.#count(actual, String(predicted[row]));
    }
    return this;
  }

  /** None until a row has a true label. */
  scores(): Scores | undefined {
    if (this.rows === 0) return undefined;
    if (this.#places.size > 0) return classificationScores(this.confusion);
    return { rmse: Math.sqrt(this.#squaredError / this.rows) };
  }

  #count(actual: string, predicted: string): void {
    const hasPlace = this.#places.size < MOST_CLASSES || actual === predicted || this.#places.has(actual);
    this.confusion[this.#placeOf(hasPlace ? actual : OTHER_LABELS)][this.#placeOf(predicted)]++;
  }

  #placeOf(name: string): number {
    let place = this.#places.get(name);
    if (place !== undefined) return place;
    this.#places.set(name, place = this.#places.size);
    for (const counts of this.confusion) counts.push(0);
    this.confusion.push(new Array<number>(place + 1).fill(0));
    return place;
  }
}

import { countOf, formatPercent } from "../../base/text/units.ts";
import { sumOf } from "../../ml/sum.ts";
import type { Frame } from "../../table/frame.ts";
import { type RawRows, rowCount, type SavedModel } from "../model.ts";
import { binCounts, chanceDistance, distance, MISSING_BIN, sharesOf } from "./bins.ts";
import { featureIndex } from "./profile.ts";
import type { ColumnProfile } from "./schema.ts";

/** The share of rows that would have to move to another bin. A bell curve that moves by half a deviation gives 0.2. */
const DRIFTED = 0.2;
/** Columns that together carry less of the model than this can change without harm. */
const LEAST_RELIANCE = 0.1;
const FEWEST_ROWS = 30;
const MOST_DESCRIBED = 4;

export interface Drift {
  /** Those that the model relies on most come first. */
  readonly columns: readonly string[];
  readonly text: string;
}

/** Compares the rows that a model scores with those it learned from. A model without a profile never drifts. */
export class DriftMonitor {
  rows = 0;
  readonly #model: SavedModel;
  readonly #watched: { profile: ColumnProfile; feature: number; counts: number[] }[];

  constructor(model: SavedModel) {
    this.#model = model;
    this.#watched = (model.schema.training?.columns ?? []).filter(({ reliance }) => reliance > 0)
      .sort((a, b) => b.reliance - a.reliance)
      .map((profile) => ({
        profile,
        feature: featureIndex(model, profile.column),
        counts: profile.shares.map(() => 0),
      }));
  }

  add(batch: Frame | RawRows): this {
    if (this.#watched.length === 0) return this;
    const features = this.#model.features(batch);
    for (const { profile, feature, counts } of this.#watched) {
      binCounts(features[feature], profile.marks).forEach((count, bin) => counts[bin] += count);
    }
    this.rows += rowCount(batch);
    return this;
  }

  drift(): Drift | undefined {
    if (this.rows < FEWEST_ROWS) return undefined;
    const drifted = this.#watched.map((watched) => ({ ...watched, shares: sharesOf(watched.counts) }))
      .filter(({ profile, shares }) =>
        distance(profile.shares, shares) >
          DRIFTED + chanceDistance(profile.shares, this.rows, this.#model.schema.training!.rows)
      );
    if (drifted.reduce((sum, { profile }) => sum + profile.reliance, 0) < LEAST_RELIANCE) return undefined;
    const changes = drifted.slice(0, MOST_DESCRIBED).map(({ profile, feature, shares }) =>
      `${JSON.stringify(profile.column)} ${this.#describe(profile, feature, shares)}`
    );
    if (drifted.length > changes.length) changes.push(`and ${drifted.length - changes.length} more`);
    return {
      columns: drifted.map(({ profile }) => profile.column),
      text: `The input has drifted from what the model learned from, so predictions may be worse. ` +
        `In ${countOf(this.rows, "row")}: ${changes.join("; ")}.`,
    };
  }

  #describe({ marks, shares: before }: ColumnProfile, feature: number, now: readonly number[]): string {
    const encoder = this.#model.schema.encoders[feature];
    const changed = (what: string, share: (shares: readonly number[]) => number): Change => ({
      size: Math.abs(share(now) - share(before)),
      text: `is ${what} in ${formatPercent(share(now))} of them, against ${formatPercent(share(before))}`,
    });
    const changes = [changed("missing", (shares) => shares[MISSING_BIN])];
    if (encoder.reading === "category") {
      changes.push(changed("a value never seen", (shares) => shares.at(-1)!));
      marks.forEach((code, at) => {
        changes.push(changed(JSON.stringify(encoder.categories[code - 1].slice(0, 40)), (shares) => shares[at + 1]));
      });
    } else {
      marks.forEach((mark, at) => {
        const shown = Number(mark.toPrecision(6));
        changes.push(changed(`over ${shown}`, (shares) => sumOf(shares.slice(2 * at + 3))));
        changes.push(changed(`under ${shown}`, (shares) => sumOf(shares.slice(1, 2 * at + 2))));
        changes.push(changed(String(shown), (shares) => shares[2 * at + 2]));
      });
    }
    return changes.reduce((largest, change) => change.size > largest.size ? change : largest).text;
  }
}

interface Change {
  readonly size: number;
  readonly text: string;
}

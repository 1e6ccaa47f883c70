import type { Frame } from "../../table/frame.ts";
import { rawColumn } from "../encoding/cells.ts";
import { binCounts, chanceDistance, distance, marksOf, sharesOf } from "../drift/bins.ts";
import { featureIndex, sampleOf } from "../drift/profile.ts";
import type { ColumnProfile } from "../drift/schema.ts";
import { ColumnEncoder } from "../encoding/encoder.ts";
import type { SavedModel } from "../model.ts";
import { MOST_RESCALING } from "./limits.ts";
import type { LostColumn } from "./lost-columns.ts";

const SAMPLED_ROWS = 2000;
/** Shares of the rows that would have to change bins, beyond chance. */
const DISTANCE = { moved: 0.25, alike: 0.05 };
/** With fewer different deciles, one more or less changes their size by itself. */
const FEWEST_MARKS = 5;
/** Each column that counts is tried against every other, so those of no weight are passed over. */
const LEAST_RELIANCE = 0.01;

/** The champion's columns that came in another unit, or changed places. A model learns from those as well as ever. */
export function garbledColumns(champion: SavedModel, rows: Frame): LostColumn[] {
  const { training, encoders, dateOrder } = champion.schema;
  if (!training) return [];
  const sample = sampleOf(rows, SAMPLED_ROWS);
  const present = training.columns.flatMap((profile) => {
    const header = champion.headerFor(profile.column, Object.keys(rows.columns));
    const encoder = new ColumnEncoder(encoders[featureIndex(champion, profile.column)], dateOrder);
    return header === undefined ? [] : [{ profile, encoder, cells: rawColumn(sample, header) }];
  });
  type Column = typeof present[number];
  const gap = ({ profile, encoder }: Column, { cells }: Column): number =>
    distance(profile.shares, sharesOf(binCounts(encoder.encode(sample.numRows, [cells]), profile.marks))) -
    chanceDistance(profile.shares, sample.numRows, training.rows);
  const moved = present.filter((one) => gap(one, one) > DISTANCE.moved);
  return moved.filter(({ profile }) => profile.reliance >= LEAST_RELIANCE).flatMap((one) => {
    const { profile, encoder, cells } = one;
    // Both ways, since this month's figures rightly turn up as last month's.
    const other = moved.find((other) => gap(one, other) < DISTANCE.alike && gap(other, one) < DISTANCE.alike);
    const feature = encoder.encode(sample.numRows, [cells]);
    const loss = other
      ? `seems to have changed places with ${JSON.stringify(other.profile.column)}`
      : feature.kind === "number" && rescaling(profile, marksOf(feature, encoder.encoder.reading));
    return loss ? [{ column: profile.column, loss, reliance: profile.reliance }] : [];
  });
}

/** A unit changes the spread as much as the size. A counter that has moved on changes only the size. */
function rescaling({ marks: before }: ColumnProfile, now: readonly number[]): string | undefined {
  if (Math.min(before.length, now.length) < FEWEST_MARKS) return undefined;
  const size = (marks: readonly number[]): number => marks.reduce((sum, one) => sum + Math.abs(one), 0) / marks.length;
  const spread = (marks: readonly number[]): number => marks.at(-1)! - marks[0];
  const ratios = [size(now) / size(before), spread(now) / spread(before)];
  const [word, factors] = ratios[0] > 1 ? ["larger", ratios] : ["smaller", ratios.map((ratio) => 1 / ratio)];
  if (Math.min(...factors) <= MOST_RESCALING) return undefined;
  return `is about ${Number(factors[0].toPrecision(1))} times ${word}, as after a change of unit`;
}

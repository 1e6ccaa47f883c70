import { formatPercent } from "../../base/text/units.ts";
import type { Feature } from "../../ml/estimator.ts";
import type { Frame } from "../../table/frame.ts";
import { binCounts, MISSING_BIN, shareNoise, sharesOf } from "../drift/bins.ts";
import { commonestShare, featureIndex, sampleOf } from "../drift/profile.ts";
import type { ColumnProfile } from "../drift/schema.ts";
import type { SavedModel } from "../model.ts";
import { BEYOND_CHANCE } from "./limits.ts";
import { type Finding, finding } from "./verdict.ts";

/** Columns that together carry less of the champion than this are not missed. */
const LEAST_RELIANCE = 0.05;
/** A column whose commonest value had a smaller share than this has many values, so one that takes over is a filler. */
const VARIED = 0.2;
const MOST_RARE_VALUES = 0.05;
const MOST_DESCRIBED = 4;

export interface LostColumn {
  readonly column: string;
  /** Such as "is absent". */
  readonly loss: string;
  /** Unknown for a champion that was saved without a profile. */
  readonly reliance?: number;
}

/** The champion's columns that these rows lack, or have lost much of. New values are no loss: that is drift. */
export function lostColumns(champion: SavedModel, rows: Frame, maxValueLoss: number): LostColumn[] {
  const { training } = champion.schema;
  const sample = sampleOf(rows);
  const features = champion.features(sample);
  return champion.columns.flatMap((column) => {
    const profile = training?.columns.find((profile) => profile.column === column);
    const header = champion.headerFor(column, Object.keys(rows.columns));
    const lossOf = (header: string): string | undefined => {
      const [feature, commonest] = [features[featureIndex(champion, column)], commonestShare(sample, header)];
      if (profile) return partLost(profile, feature, commonest, [training!.rows, sample.numRows], maxValueLoss);
      if (sharesOf(binCounts(feature, []))[MISSING_BIN] === 1) return "is empty";
      return commonest === 1 ? "has one value" : undefined;
    };
    const loss = header === undefined ? "is absent" : lossOf(header);
    return loss ? [{ column, loss, reliance: profile?.reliance }] : [];
  });
}

function partLost(
  before: ColumnProfile,
  feature: Feature,
  commonest: number,
  sizes: [number, number],
  maxValueLoss: number,
): string | undefined {
  const shares = sharesOf(binCounts(feature, before.marks));
  const fell = (from: number, to: number, by: number): boolean =>
    to < (1 - by) * from && from - to > BEYOND_CHANCE * shareNoise((from + to) / 2, ...sizes);
  const against = (now: number, then: number): string =>
    `${formatPercent(now)} of rows, against ${formatPercent(then)}`;
  const [missing, wasMissing] = [shares[MISSING_BIN], before.shares[MISSING_BIN]];
  if (fell(1 - wasMissing, 1 - missing, maxValueLoss)) {
    return `is missing or unreadable in ${against(missing, wasMissing)}`;
  }
  const allowed = before.commonest < VARIED ? maxValueLoss : Math.max(maxValueLoss, 0.9);
  if (commonest > before.commonest && fell(1 - before.commonest, 1 - commonest, allowed)) {
    return `has one value in ${against(commonest, before.commonest)}`;
  }
  // Among many codes, those in use come and go. Where a few make up the column, one that vanishes was filtered out.
  if (feature.kind === "number" || before.shares.at(-2)! > MOST_RARE_VALUES) return undefined;
  const gone = before.marks.reduce((sum, _, at) => shares[at + 1] === 0 ? sum + before.shares[at + 1] : sum, 0);
  const replaced = Math.max(0, shares.at(-1)! - before.shares.at(-1)!);
  if (!fell(1, 1 - gone + replaced, maxValueLoss)) return undefined;
  return `has lost values that ${formatPercent(gone)} of rows had`;
}

/** `hasSuffered` tells whether the champion misses the columns, where no reliance was recorded. */
export function keepsColumns(columns: readonly LostColumn[], hasSuffered: boolean, maxValueLoss: number): Finding {
  const lost = columns.toSorted((a, b) => (b.reliance ?? 0) - (a.reliance ?? 0));
  if (lost.length === 0) return finding("columns", true, "the champion's columns are whole");
  const losses = lost.slice(0, MOST_DESCRIBED).map(({ column, loss }) => `${JSON.stringify(column)} ${loss}`);
  if (lost.length > losses.length) losses.push(`${lost.length - losses.length} more`);
  const isMissed = lost[0].reliance === undefined
    ? hasSuffered
    : lost.reduce((sum, { reliance = 0 }) => sum + reliance, 0) >= LEAST_RELIANCE;
  const what = isMissed ? "what the champion relies on" : "only what the champion can do without";
  return finding("columns", !isMissed || maxValueLoss === 1, `the data lost ${what} (${losses.join("; ")})`);
}

import { listNames } from "../../base/text/suggest.ts";
import { countOf, formatCount } from "../../base/text/units.ts";
import { headerKey } from "../../table/text/header-key.ts";
import type { ModelFacts } from "../catalog.ts";
import { formatScore } from "../scores.ts";
import { categoryKey } from "../encoding/values.ts";
import { MOST_RESCALING, type PromotionLimits } from "./limits.ts";
import { type Evidence, type Finding, finding } from "./verdict.ts";

/** A class is lost when under a tenth of the rows that were to be expected have it, and that many could not be chance. */
const LOST_CLASS = { share: 0.1, fewestExpected: 12 };

export function labelledCount({ rows }: ModelFacts): number {
  return rows.train + rows.test;
}

export function keepsSize(challenger: ModelFacts, champion: ModelFacts, { maxShrink }: PromotionLimits): Finding {
  const [now, before] = [challenger, champion].map(labelledCount);
  const passed = now >= (1 - maxShrink) * before;
  const text = passed
    ? `${countOf(now, "labelled row")}, against the champion's ${formatCount(before)}`
    : `the data shrank to ${countOf(now, "labelled row")}, from the champion's ${formatCount(before)}`;
  return finding("size", passed, text);
}

/** A bad join can pad a small export to its usual size. `distinct` counts the different training rows of each. */
export function noPadding(
  challenger: ModelFacts,
  champion: ModelFacts,
  distinct: readonly [number, number],
  limits: PromotionLimits,
): Finding[] {
  // Scaled to all rows, since the share that is held out may have changed.
  const [now, before] = [challenger, champion].map((facts, at) =>
    distinct[at] * labelledCount(facts) / facts.rows.train
  );
  if (now >= (1 - limits.maxShrink) * before || keepsSize(challenger, champion, limits).status === "failed") return [];
  const text =
    `most rows are copies: ${formatCount(distinct[0])} of ${countOf(challenger.rows.train, "training row")} differ, ` +
    `against ${formatCount(distinct[1])} of the champion's`;
  return [finding("copies", false, text)];
}

/** A model that never met a class cannot predict it, and scores all the better for that. */
export function keepsLabels(now: Evidence["labels"], before: Evidence["labels"], limits: PromotionLimits): Finding {
  const isOff = limits.maxValueLoss === 1;
  if (typeof now === "number" || typeof before === "number") {
    const sizes = [Number(now), Number(before)];
    const passed = isOff || Math.max(...sizes) <= MOST_RESCALING * Math.min(...sizes);
    const text = `the label's mean size is ${formatScore(sizes[0])}, against the champion's ${formatScore(sizes[1])}`;
    return finding("labels", passed, passed ? text : `${text}, as after a change of unit`);
  }
  const counts = new Map(now.map(([name, count]) => [categoryKey(name) ?? name, count]));
  const growth = total(now) / total(before);
  const lost = before.filter(([name, count]) =>
    Math.min(count, count * growth) >= LOST_CLASS.fewestExpected &&
    (counts.get(categoryKey(name) ?? name) ?? 0) < LOST_CLASS.share * count * Math.min(growth, 1)
  ).map(([name]) => name);
  if (lost.length === 0) return finding("labels", true, "no class of the champion's is lost");
  const known = new Set(before.map(([name]) => categoryKey(name) ?? name));
  const fresh = now.map(([name]) => name).filter((name) => !known.has(categoryKey(name) ?? name));
  const instead = fresh.length > 0 ? `, and the label now has ${listNames(fresh, 5)}` : "";
  const classes = `${lost.length > 1 ? "classes" : "class"} ${listNames(lost, 5)}`;
  return finding("labels", isOff, `few rows or none are left of the ${classes}${instead}`);
}

/** A column that comes new in an export and holds the answer wins every comparison, and is absent when it counts. */
export function noNewLeak(leaks: readonly (readonly string[])[], championColumns: readonly string[]): Finding[] {
  const known = new Set(championColumns.map(headerKey));
  const fresh = [...new Set(leaks.flat())].filter((column) => !known.has(headerKey(column)));
  return fresh.length === 0
    ? []
    : [finding("leaks", false, `the label is given away by the new column ${listNames(fresh, 5)}`)];
}

function total(counts: readonly (readonly [string, number])[]): number {
  return counts.reduce((sum, [, count]) => sum + count, 0);
}

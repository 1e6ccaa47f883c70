import type { Table } from "../../table/table.ts";
import type { ModelVersion } from "../catalog.ts";
import type { SavedModel } from "../model.ts";
import { LostModelError, type Registry } from "../registry.ts";
import { Comparison } from "./comparison.ts";
import { noNewLeak, noPadding } from "./data-rules.ts";
import { fairByRecord, fairByRule, type FairFilter } from "./fair-rows.ts";
import { garbledColumns } from "./garbled-columns.ts";
import type { Trial } from "./judge.ts";
import { LearnedRows } from "./learned-rows.ts";
import type { PromotionLimits } from "./limits.ts";
import { keepsColumns, lostColumns } from "./lost-columns.ts";
import { type Challenger, type Duel, hasSuffered } from "./score-rules.ts";

export interface Contest {
  readonly registry: Registry;
  readonly name: string;
  readonly challenger: Challenger;
  readonly model: SavedModel;
  readonly train: Table;
  readonly heldOut: Table;
  readonly leaks: readonly (readonly string[])[];
  readonly limits: PromotionLimits;
}

/** Tries the champion on the challenger's table: what it misses there, and how it scores. */
export async function tryOnTable(champion: ModelVersion, contest: Contest): Promise<Trial> {
  const { registry, name, challenger, train, limits } = contest;
  const loaded = await registry.load(name, champion.version).catch((error) => {
    if (!(error instanceof LostModelError)) throw error;
  });
  if (!loaded) return { findings: [], duel: "the last one's file is missing or damaged" };
  const { model } = loaded;
  const learned = await registry.learnedRows(name, champion.version);
  const records = learned && { theirs: learned, ours: LearnedRows.of(model, train) };
  const fair = records
    ? fairByRecord(model, records.theirs, records.ours)
    : fairByRule(model, champion, challenger, Object.keys(train.columns));
  let duel = fight(model, fair, contest);
  // A rule also leaves out rows that are new, so it may leave too few where a record would not.
  if (!learned && fair && (duel.compared?.rows ?? 0) < limits.minHeldOut) duel = fight(model, undefined, contest);
  const suffered = !duel.compared || hasSuffered(challenger, champion, duel.compared);
  const garbled = garbledColumns(model, train);
  const lost = lostColumns(model, train, limits.maxValueLoss)
    .filter(({ column }) => !garbled.some((one) => one.column === column));
  const columns = keepsColumns([...garbled, ...lost], suffered, limits.maxValueLoss);
  // Rows that lost a column look alike without being copies.
  const copies = records && lost.length === 0
    ? noPadding(challenger, champion, [records.ours.distinct, records.theirs.distinct], limits)
    : [];
  return { findings: [columns, ...copies, ...noNewLeak(contest.leaks, model.columns)], duel };
}

function fight(champion: SavedModel, fair: FairFilter | undefined, { model, heldOut }: Contest): Duel {
  const comparison = new Comparison([model.label, champion.label], heldOut.numRows, { metric: model.schema.metric });
  for (const batch of heldOut.batches()) {
    const rows = fair?.(batch) ?? batch;
    if (rows.numRows > 0) comparison.add(model.score(rows), champion.score(rows));
  }
  return { compared: comparison.result(), blind: !fair };
}

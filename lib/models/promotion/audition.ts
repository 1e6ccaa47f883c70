import { countOf } from "../../base/text/units.ts";
import type { Cell } from "../../table/vector.ts";
import { binCounts, MISSING_BIN } from "../drift/bins.ts";
import { featureIndex } from "../drift/profile.ts";
import { LabelReader } from "../encoding/label.ts";
import type { RawRows, SavedModel } from "../model.ts";
import { describeScores, formatScore, mainScore } from "../scores.ts";
import { type Compared, Comparison } from "./comparison.ts";
import { baselineOf } from "./evidence.ts";
import { verdictFrom } from "./judge.ts";
import { BEYOND_CHANCE } from "./limits.ts";
import { type Finding, finding, type Verdict } from "./verdict.ts";

/** The newest so many are kept. Judging them holds up the scoring. */
const MOST_ROWS = 1000;
/** On fewer rows than this, a model that cannot be told from the baseline raises no alarm. */
const TELLING_ROWS = 300;

/** What a challenger learned from. */
export interface Learned {
  readonly columns: Readonly<Record<string, readonly Cell[]>>;
  readonly labels: readonly (string | number)[];
}

/** Judges a model that was retrained on a stream, by the labelled messages that came after its training rows. */
export class Audition {
  readonly #learned: Learned;
  readonly #fewestRows: number;
  readonly #columns: Record<string, (Cell | undefined)[]> = {};
  #rows = 0;

  constructor(learned: Learned, fewestRows: number) {
    this.#learned = learned;
    this.#fewestRows = fewestRows;
  }

  add(columns: RawRows["columns"], truth: readonly unknown[]): void {
    const most = Math.max(MOST_ROWS, this.#fewestRows);
    const labelled = [...truth.keys()].filter((row) => truth[row] !== null).slice(-most);
    for (const [name, cells] of Object.entries(columns)) {
      this.#columns[name] = [...this.#columns[name] ?? [], ...labelled.map((row) => cells[row])].slice(-most);
    }
    this.#rows = Math.min(most, this.#rows + labelled.length);
  }

  /** Whether there are rows enough to tell. */
  get isReady(): boolean {
    return this.#rows >= this.#fewestRows;
  }

  judge(challenger: SavedModel, champion: SavedModel): Verdict {
    const rows = { rows: this.#rows, columns: this.#columns };
    const { label } = challenger;
    const baseline = baselineOf(label, new LabelReader(label).target(this.#learned.labels), champion.schema.metric);
    const ours = challenger.score(rows);
    const isBinary = label.kind === "class" && label.classes.length === 2;
    const wanted = champion.schema.metric ?? (isBinary ? "auc" : undefined);
    const [duel, floor] = [champion, baseline.model].map((rival) =>
      new Comparison([label, rival.label], rows.rows, { metric: wanted }).add(ours, rival.score(rows)).result()!
    );
    const { metric } = mainScore(duel.ours, wanted && wanted in duel.theirs ? wanted : undefined);
    const [overChampion, overBaseline] = [duel, floor].map(({ ours, theirs, gapNoise }) => ({
      lead: mainScore(ours, metric).merit - mainScore(theirs, metric).merit,
      chance: BEYOND_CHANCE * gapNoise[metric],
    }));
    // While a stream has one class only, nothing beats the baseline, and yet the champion may be wrong about it.
    const beatsBaseline = overBaseline.lead > overBaseline.chance ||
      (overBaseline.lead >= 0 && overChampion.lead > overChampion.chance);
    const isTelling = rows.rows >= TELLING_ROWS && new Set(ours.truth).size > 1;
    const against = (whose: string, { ours, theirs }: Compared): string =>
      `${describeScores(ours, metric)} against the ${whose}'s ${formatScore(theirs[metric])}`;
    const comparison = `${against("champion", duel)} on ${countOf(rows.rows, "message")} that neither learned from`;
    return verdictFrom([
      this.#keepsColumns(champion, rows),
      {
        rule: "baseline",
        status: beatsBaseline ? "passed" : isTelling ? "failed" : "doubtful",
        text: `${against("baseline", floor)} (${baseline.name})`,
      },
      { rule: "comparison", status: overChampion.lead >= 0 ? "passed" : "doubtful", text: comparison },
    ], comparison);
  }

  /** A sensor that has died leaves a column empty, or stuck at one number where it had many. */
  #keepsColumns(champion: SavedModel, rows: RawRows): Finding {
    const heads = Object.entries(this.#learned.columns).map(([name, cells]) => [name, cells.slice(0, MOST_ROWS)]);
    const learned = { rows: Math.min(this.#learned.labels.length, MOST_ROWS), columns: Object.fromEntries(heads) };
    const [before, now] = [champion.features(learned), champion.features(rows)];
    const lost = champion.columns.flatMap((column) => {
      const at = featureIndex(champion, column);
      const [was, is] = [before[at], now[at]];
      if (binCounts(is, [])[MISSING_BIN] === rows.rows) {
        return binCounts(was, [])[MISSING_BIN] < learned.rows / 2 ? [`${JSON.stringify(column)} is empty`] : [];
      }
      if (was.kind !== "number" || is.kind !== "number" || champion.schema.encoders[at].reading !== "number") return [];
      const isStuck = new Set(is.values).size === 1 && new Set(was.values).size > learned.rows / 4;
      return isStuck ? [`${JSON.stringify(column)} has one value`] : [];
    });
    return finding("columns", lost.length === 0, lost.join("; ") || "the champion's columns are whole");
  }
}

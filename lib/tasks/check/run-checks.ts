import { didYouMean } from "../../base/text/suggest.ts";
import { countOf } from "../../base/text/units.ts";
import type { TaskContext } from "../../dag/context.ts";
import { PermanentError } from "../../dag/task-errors.ts";
import type { Frame, Table } from "../../table/table.ts";
import { applyRule } from "./apply.ts";
import { applyChange } from "./change.ts";
import { columnsOf, nameOf, type Outcome, type Rule } from "./rules.ts";
import { firstFailure, sampleChart, sampleTable } from "./samples.ts";
import { LastGoodRun, snapshotOf } from "./snapshot.ts";

interface CheckInputs {
  readonly rows: Table;
  readonly name?: string;
  readonly store?: string;
  readonly accept?: boolean;
  readonly at?: string;
}

interface Checked {
  readonly rows: Table;
  readonly failing: Frame;
  readonly passed: boolean;
  readonly report: { name: string; passed: boolean; text: string; failing: number }[];
}

export async function runChecks(
  rules: readonly Rule[],
  { rows, name, store, accept, at }: CheckInputs,
  { home, chart, note, warn, progress }: TaskContext,
): Promise<Checked> {
  const remembers = rules.some(({ kind }) => kind === "change");
  if (remembers && !name) {
    throw new PermanentError('The rule "change" needs a name to remember the table by: { rows, name: "orders" }.');
  }
  const lastGood = remembers ? new LastGoodRun(name!, store, home) : undefined;
  const [before, snapshot] = [accept ? undefined : await lastGood?.read(), lastGood && snapshotOf(rows)];
  const now = at === undefined ? Date.now() : Date.parse(at);
  const results = rules.map((rule, place) => {
    progress(place, rules.length, "rules");
    const outcome = absentColumn(rule, rows) ??
      (rule.kind === "change" ? applyChange(rule, rows, snapshot!, before) : applyRule(rule, rows, now));
    return { rule, ...outcome };
  });

  const lines = results.map((
    { rule, passed, text },
  ) => [nameOf(rule), passed ? "passed" : `${rule.onFailure}ed`, text]);
  chart({ kind: "table", title: "Checks", columns: ["Rule", "Result", "Found"], rows: lines });
  results.forEach(({ rule, passed, failing }, place) => {
    if (!passed && failing) chart(sampleChart(rows, rule, failing, place));
  });
  const failed = results.filter(({ passed }) => !passed);
  const told = (onFailure: Rule["onFailure"]): string[] =>
    failed.filter(({ rule }) => rule.onFailure === onFailure).map((result) => {
      const wayOut = result.rule.kind === "change"
        ? ` If that is right, pass accept: true, or delete ${lastGood!.path}.`
        : "";
      return `Check "${nameOf(result.rule)}" failed: ${result.text}.${firstFailure(rows, result)}${wayOut}`;
    });
  for (const text of told("warn")) warn(text);
  const blocks = told("block");
  if (blocks.length > 0) throw new PermanentError(blocks.join("\n"));
  if (failed.length === 0) note(`Passed ${countOf(rules.length, "check")} on ${countOf(rows.numRows, "row")}.`);
  // A table that has changed too much must not become the measure, or its second night would pass.
  if (!failed.some(({ rule }) => rule.kind === "change")) await lastGood?.write(snapshot!);
  return {
    rows,
    failing: sampleTable(rows, results),
    passed: failed.length === 0,
    report: results.map(({ rule, passed, text, failing }) => ({
      name: nameOf(rule),
      passed,
      text,
      failing: failing?.count ?? 0,
    })),
  };
}

/** A lost column is a fault of the data, and may only warn like any other. */
function absentColumn(rule: Rule, { columns }: Table): Outcome | undefined {
  const absent = columnsOf(rule).find((name) => !Object.hasOwn(columns, name));
  if (absent === undefined) return undefined;
  const hint = didYouMean(absent, Object.keys(columns)).trim();
  return { passed: false, text: `the table has no column ${JSON.stringify(absent)}${hint && ` (${hint})`}` };
}

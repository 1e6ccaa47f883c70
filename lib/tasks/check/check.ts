import { optional, PermanentError, table, task, value } from "quiver";
import { z } from "zod";
import { didYouMean } from "../../base/suggest.ts";
import { countOf } from "../../base/units.ts";
import type { TablePort } from "../../dag/ports.ts";
import type { Task } from "../../dag/task.ts";
import type { Columns } from "../../table/columns.ts";
import type { Table } from "../../table/table.ts";
import { applyRule } from "./apply.ts";
import { applyChange } from "./change.ts";
import { type CheckRule, columnsOf, nameOf, type Outcome, parseRules, type Rule } from "./rules.ts";
import { firstFailure, sampleChart, sampleTable } from "./samples.ts";
import { LastGoodRun, snapshotOf } from "./snapshot.ts";

const INPUTS = {
  rows: table(),
  /** Under which the rule `change` remembers the table. */
  name: optional(value(z.string().min(1))),
  store: optional(value(z.string())),
  /** Takes this table as the new normal, however it has changed. */
  accept: optional(value(z.boolean())),
  /** The moment against which freshness is measured, such as the run's tick. By default, now. */
  at: optional(value(z.iso.datetime({ offset: true }))),
};

const FINDINGS = {
  failing: table({ failed_check: "string", failed_row: "int32" }),
  passed: value(z.boolean()),
  report: value(z.array(z.object({ name: z.string(), passed: z.boolean(), text: z.string(), failing: z.int() }))),
};

type CheckTask<C extends Columns> = Task<typeof INPUTS, typeof FINDINGS & { rows: TablePort<C> }>;

/**
 * Makes a task that checks a table and passes it on. A broken rule warns, or fails the stage so that nothing follows.
 * `columns` are declared for the table that it passes on, so that tasks which need them can take it.
 */
export function check<const C extends Columns = Record<never, never>>(
  given: readonly CheckRule[],
  options?: { readonly columns?: C },
): CheckTask<NoInfer<C>>;
export function check(
  given: readonly CheckRule[],
  { columns }: { readonly columns?: Columns } = {},
): CheckTask<Columns> {
  const rules = parseRules(given);
  const remembers = rules.some(({ kind }) => kind === "change");
  return task({
    inputs: INPUTS,
    output: { rows: table(columns), ...FINDINGS },
    // The clock and the last good run are not in the key.
    cache: !remembers && !rules.some(({ kind }) => kind === "fresh"),
    async run({ rows, name, store, accept, at }, { home, chart, note, warn, progress }) {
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
    },
  });
}

/** A lost column is a fault of the data, and may only warn like any other. */
function absentColumn(rule: Rule, { columns }: Table): Outcome | undefined {
  const absent = columnsOf(rule).find((name) => !Object.hasOwn(columns, name));
  if (absent === undefined) return undefined;
  const hint = didYouMean(absent, Object.keys(columns)).trim();
  return { passed: false, text: `the table has no column ${JSON.stringify(absent)}${hint && ` (${hint})`}` };
}

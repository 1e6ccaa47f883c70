import { optional, table, task, value } from "quiver";
import { z } from "zod";
import { importLate } from "../../base/import-late.ts";
import { modulePath } from "../../base/installation.ts";
import type { TablePort } from "../../dag/ports.ts";
import type { Task } from "../../dag/task.ts";
import type { Columns } from "../../table/columns.ts";
import { type CheckRule, parseRules } from "./rules.ts";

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
  return task({
    inputs: INPUTS,
    output: { rows: table(columns), ...FINDINGS },
    // The clock and the last good run are not in the key.
    cache: !rules.some(({ kind }) => kind === "fresh" || kind === "change"),
    run: async (inputs, context) => {
      const { runChecks } = await importLate<typeof import("./run-checks.ts")>(
        modulePath("lib/tasks/check/run-checks"),
      );
      return await runChecks(rules, inputs, context);
    },
  });
}

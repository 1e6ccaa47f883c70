import { z } from "zod";
import { messageOf } from "../../base/errors.ts";
import { parseDuration } from "../../base/text/units.ts";
import { invalidWorkflow } from "../../dag/call-site.ts";
import type { AnyCell } from "../../table/columns.ts";

const share = z.number().min(0).max(1);
const column = z.string().min(1);
const bound = z.union([z.number(), z.date(), z.iso.date(), z.iso.datetime({ offset: true })]).optional();

const common = { name: z.string().min(1).optional(), onFailure: z.enum(["block", "warn"]).default("block") };
/** `tolerate` is the share of the rows that may fail. */
const ofRows = { ...common, tolerate: share.default(0) };

const hasBound = ({ min, max }: { min?: unknown; max?: unknown }): boolean => min !== undefined || max !== undefined;

const ruleSchema = z.discriminatedUnion("kind", [
  z.strictObject({ kind: z.literal("rows"), ...common, min: z.number().optional(), max: z.number().optional() })
    .refine(hasBound, "give `min` or `max`"),
  z.strictObject({ kind: z.literal("nulls"), ...common, column, max: share.default(0) }),
  z.strictObject({ kind: z.literal("unique"), ...ofRows, columns: z.array(column).min(1) }),
  z.strictObject({ kind: z.literal("range"), ...ofRows, column, min: bound, max: bound })
    .refine(hasBound, "give `min` or `max`"),
  z.strictObject({
    kind: z.literal("allowed"),
    ...ofRows,
    column,
    values: z.array(z.union([z.string(), z.number(), z.boolean()])).min(1),
  }),
  z.strictObject({ kind: z.literal("fresh"), ...common, column, within: z.union([z.string(), z.number()]) }),
  z.strictObject({
    kind: z.literal("predicate"),
    ...ofRows,
    name: z.string().min(1),
    columns: z.array(column).min(1).optional(),
    test: z.custom<(row: Record<string, AnyCell>) => boolean>((test) => typeof test === "function", "give a function"),
  }),
  z.strictObject({
    kind: z.literal("change"),
    ...common,
    rows: share.default(0.5),
    nulls: share.default(0.1),
    means: z.record(column, z.number().min(0)).default({}),
  }),
]);

export type CheckRule = z.input<typeof ruleSchema>;

export type Rule<Kind = unknown> = Extract<z.output<typeof ruleSchema>, { kind: Kind }>;

/** What a rule found. */
export interface Outcome {
  readonly passed: boolean;
  readonly text: string;
  readonly failing?: FailingRows;
}

/** How many rows fail, and the numbers of the first few. */
export interface FailingRows {
  readonly count: number;
  readonly sample: readonly number[];
}

/** A mistake in a rule is refused before anything runs. */
export function parseRules(rules: readonly CheckRule[]): Rule[] {
  if (!Array.isArray(rules) || rules.length === 0) {
    throw invalidWorkflow('check() takes a list of rules: check([{ kind: "rows", min: 1 }]).');
  }
  return rules.map((given, at) => {
    try {
      const rule = ruleSchema.parse(given);
      if (rule.kind === "fresh") parseDuration(rule.within);
      return rule;
    } catch (error) {
      const faults = error instanceof z.ZodError
        ? error.issues.map(({ path, message }) => [...path, message].join(": ")).join("; ")
        : messageOf(error);
      throw invalidWorkflow(`Rule ${at + 1} of check() is wrong: ${faults}`);
    }
  });
}

export function columnsOf(rule: Rule): readonly string[] {
  if (rule.kind === "change") return Object.keys(rule.means);
  return "column" in rule ? [rule.column] : "columns" in rule && rule.columns || [];
}

export function nameOf(rule: Rule): string {
  return rule.name ?? (rule.kind === "change" ? rule.kind : `${rule.kind} ${columnsOf(rule).join(", ")}`.trim());
}

import { z } from "zod";
import { UsageError } from "../base/errors.ts";
import { findNonJson, isPlainObject, preview } from "../base/json.ts";
import { didYouMean } from "../base/text/suggest.ts";
import type { Workflow } from "./workflow.ts";

export type Params = Record<string, unknown>;

/** A param as flags, help and forms need it. */
export interface ParamInfo {
  readonly name: string;
  readonly flag: string;
  /** What it, or each item of a list, may be. */
  readonly types: readonly string[];
  readonly list: boolean;
  readonly choices?: readonly unknown[];
  /** Words that stand in place of a list, such as `all`. */
  readonly keywords: readonly unknown[];
  readonly required: boolean;
  readonly description?: string;
  readonly default?: unknown;
}

type JsonSchema = z.core.JSONSchema.JSONSchema;

export function flagOf(param: string): string {
  return `--${param.replace(/([a-z\d])([A-Z])/g, "$1-$2").replaceAll("_", "-").toLowerCase()}`;
}

export function describeParams(workflow: Workflow): ParamInfo[] {
  return Object.entries<z.ZodType>(workflow.params.shape).map(([name, field]) => {
    const schema = z.toJSONSchema(field, { io: "input", unrepresentable: "any" });
    const list = alternatives(schema).find(({ type }) => type === "array");
    const items = list ? itemsOf(list).flatMap(alternatives) : alternatives(schema);
    const choices = items.map(choicesOf);
    const absent = field.safeParse(undefined);
    return {
      name,
      flag: flagOf(name),
      types: [...new Set(items.flatMap(({ type }) => type ?? []))],
      list: list !== undefined,
      choices: choices.every(Boolean) ? choices.flat() : undefined,
      keywords: list ? alternatives(schema).flatMap((one) => choicesOf(one) ?? []) : [],
      required: !absent.success,
      description: schema.description,
      default: schema.default ?? (findNonJson(absent.data) ? undefined : absent.data),
    };
  });
}

/** Of an array or a tuple. */
function itemsOf({ prefixItems = [], items }: JsonSchema): JsonSchema[] {
  const schemas = [...prefixItems, items].filter(isPlainObject) as JsonSchema[];
  return schemas.length > 0 ? schemas : [{}];
}

function choicesOf(schema: JsonSchema): unknown[] | undefined {
  return schema.enum ?? ("const" in schema ? [schema.const] : undefined);
}

function alternatives(schema: JsonSchema): JsonSchema[] {
  return (schema.anyOf ?? schema.oneOf)?.flatMap(alternatives) ?? [schema];
}

/** Applies the workflow's schema. Errors name the flag. */
export function parseParams(workflow: Workflow, given: Params): Params {
  const known = Object.keys(workflow.params.shape);
  const unknown = Object.keys(given).find((name) => !known.includes(name));
  if (unknown !== undefined) {
    const hint = didYouMean(flagOf(unknown), known.map(flagOf));
    throw new UsageError(`${workflow.name} has no param ${flagOf(unknown)}.${hint}`);
  }
  const parsed = workflow.params.safeParse(withDates(workflow, given));
  if (parsed.success) return parsed.data;
  const faults = parsed.error.issues.map(({ path, message }) => {
    if (path.length === 0) return `The params of ${workflow.name} do not fit: ${message}.`;
    const name = String(path[0]);
    if (given[name] === undefined && path.length === 1 && /undefined|^Invalid option/.test(message)) {
      return `${workflow.name} needs ${flagOf(name)}.`;
    }
    return `${flagOf(name)} cannot be ${preview(given[name])}: ${message.replace(/\.$/, "")}.`;
  });
  throw new UsageError(`${faults.join("\n")} Add --help to see the params.`);
}

/** The given params with their defaults written out, so that workers and reruns see the same values. */
export function withDefaults(workflow: Workflow, given: Params): Params {
  const pinned = { ...given };
  for (const [name, parsed] of Object.entries(parseParams(workflow, given))) {
    if (given[name] !== undefined || parsed === undefined) continue;
    const field = workflow.params.shape[name] as z.ZodType;
    // A transformed default would be transformed again, so it is written out as it was before.
    const [asParsed, beforeTransform] = [parsed, innerDefault(field)].map((one) => storable(one));
    const again = asParsed === undefined ? undefined : field.safeParse(revived(field, asParsed));
    if (again?.success && JSON.stringify(again.data) === JSON.stringify(parsed)) pinned[name] = asParsed;
    else if (beforeTransform !== undefined && field.safeParse(revived(field, beforeTransform)).success) {
      pinned[name] = beforeTransform;
    }
  }
  return pinned;
}

/** The default that goes into a schema's transforms, if it has one. */
function innerDefault({ def }: z.ZodType, isPiped = false): unknown {
  if (def.type === "pipe") return innerDefault((def as z.ZodPipe["def"]).in as z.ZodType, true);
  const isInput = def.type === "prefault" || (def.type === "default" && isPiped);
  return isInput ? (def as z.ZodDefault["def"]).defaultValue : undefined;
}

/** As JSON, with dates as text; undefined if JSON would lose anything else. */
function storable(value: unknown): unknown {
  const dated = (item: unknown): unknown => {
    if (item instanceof Date) return item.toJSON();
    if (Array.isArray(item)) return item.map(dated);
    return isPlainObject(item) ? Object.fromEntries(Object.entries(item).map(([key, one]) => [key, dated(one)])) : item;
  };
  return findNonJson(dated(value)) ? undefined : dated(value);
}

function withDates({ params }: Workflow, given: Params): Params {
  return Object.fromEntries(Object.entries(given).map(([name, value]) => [name, revived(params.shape[name], value)]));
}

/** A stored date is text, which `z.date()` does not take. */
function revived(field: z.ZodType, value: unknown): unknown {
  if (typeof value !== "string" || new Date(value).toJSON() !== value || field.safeParse(value).success) return value;
  return field.safeParse(new Date(value)).success ? new Date(value) : value;
}

import { QuiverError } from "../base/errors.ts";
import { isPlainObject, preview } from "../base/json.ts";

export type ParameterType =
  | "null"
  | "string"
  | "boolean"
  | "integer"
  | "long"
  | "double"
  | "timestamp"
  | { readonly item: ParameterType }
  | { readonly fields: readonly (readonly [string, ParameterType])[] };

/** The one type that holds all these values exactly. `name` is that of their input. */
export function parameterType(values: readonly unknown[], name: string): ParameterType {
  const present = values.filter((value) => value != null);
  const all = (test: (value: unknown) => boolean): boolean => present.every(test);
  if (present.length === 0) return "null";
  if (all((value) => typeof value === "string")) return "string";
  if (all((value) => typeof value === "boolean")) return "boolean";
  // Many functions take only this width.
  if (all((value) => typeof value === "number" && (value | 0) === value)) return "integer";
  if (all((value) => typeof value === "bigint" || Number.isSafeInteger(value))) return "long";
  if (all((value) => typeof value === "number")) return "double";
  if (all((value) => value instanceof Date)) return "timestamp";
  if (all(Array.isArray)) return { item: parameterType(present.flat(), name) };
  const objects = present.filter(isPlainObject);
  const fields = [...new Set(objects.flatMap((object) => Object.keys(object)))];
  if (objects.length === present.length && fields.length > 0) {
    return { fields: fields.map((field) => [field, parameterType(objects.map((one) => one[field]), name)]) };
  }
  throw new QuiverError(
    `Input "${name}" holds ${preview(present)}, which no one SQL type fits. Use values of one type.`,
  );
}

import type { ColumnType } from "../../table/columns.ts";
import type { ReadOptions, WantedColumn } from "../../read/options.ts";
import type { ModelSchema, Reading } from "../schema.ts";

/** Numbers and dates are left to the reader, which tells their spelling from the whole column. */
const TYPE_FOR: Readonly<Record<Reading, ColumnType>> = {
  category: "string",
  boolean: "string",
  time: "string",
  number: "float64",
  date: "timestamp",
  weekday: "timestamp",
  month: "timestamp",
};

/** How to read a file for a model: only its columns, under its names, and with no row lost to one bad value. */
export function readingFor({ encoders, label, id, aliases = {}, dateOrder }: ModelSchema): ReadOptions {
  const types = new Map<string, ColumnType>(id ? [[id, "string"]] : []);
  types.set(label.column, label.kind === "class" || label.decimal ? "string" : "float64");
  for (const encoder of encoders) {
    const type = encoder.reading === "number" && encoder.decimal ? "string" : TYPE_FOR[encoder.reading];
    if (types.get(encoder.column) !== "timestamp") types.set(encoder.column, type);
  }
  const otherNames = new Map(Object.entries(aliases));
  const wanted = [...types].map(([name, type]): [string, WantedColumn] => [
    name,
    { type, aliases: otherNames.get(name), optional: true, invalid: "null" },
  ]);
  const codes = encoders.filter(({ reading }) => reading === "category").map(({ column }) => column);
  return { wanted: Object.fromEntries(wanted), others: "drop", codes, usualDateOrder: dateOrder };
}

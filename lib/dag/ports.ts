import type { z } from "zod";
import type { Columns } from "../table/columns.ts";
import { typeFault } from "../table/types/names.ts";
import type { Table, TableData } from "../table/table.ts";
import { invalidWorkflow } from "./call-site.ts";

export interface TablePort<C extends Columns = Columns> {
  readonly kind: "table";
  readonly columns: C;
  readonly view?: boolean;
}

export interface ValuePort<Schema extends z.ZodType = z.ZodType> {
  readonly kind: "value";
  readonly schema: Schema;
}

export interface BytesPort {
  readonly kind: "bytes";
}

export interface FilePort {
  readonly kind: "file";
}

export interface FolderPort {
  readonly kind: "folder";
}

/** What only another stage can supply. */
export type DataPort = TablePort | BytesPort | FilePort | FolderPort;

export interface SourcePort {
  readonly kind: "source";
}

export interface ListPort<Item extends DataPort = DataPort> {
  readonly kind: "list";
  readonly item: Item;
}

export interface OptionalPort<Item extends RequiredPort = RequiredPort> {
  readonly kind: "optional";
  readonly item: Item;
}

export type OutputPort = ValuePort | DataPort;
export type RequiredPort = OutputPort | SourcePort | ListPort;
export type InputPort = RequiredPort | OptionalPort;

/** What `run` receives for an input. */
export type Received<Port> = Port extends TablePort<infer C> ? Table<C>
  : Port extends ValuePort<infer Schema> ? z.output<Schema>
  : Port extends BytesPort ? Uint8Array
  : Port extends SourcePort | FilePort | FolderPort ? string
  : Port extends ListPort<infer Item> ? Received<Item>[]
  : Port extends OptionalPort<infer Item> ? Received<Item> | undefined
  : never;

/** What `run` returns for an output, or for several named ones. */
export type Returned<Port> = Port extends TablePort<infer C> ? TableData<C>
  : Port extends ValuePort<infer Schema> ? z.input<Schema>
  : Port extends BytesPort ? Uint8Array
  : Port extends FilePort | FolderPort ? string
  : { [Name in keyof Port]: Returned<Port[Name]> };

/**
 * A table with at least these columns, stored as an Arrow IPC file. `table()` is any table. With `view`, a large output
 * that is mostly rows of the task's inputs refers to them, and is not copied.
 */
export function table<const C extends Columns = Record<never, never>>(
  columns?: C,
  { view }: { readonly view?: boolean } = {},
): TablePort<NoInfer<C>> {
  for (const [name, type] of Object.entries(columns ?? {})) {
    const fault = typeFault(type);
    if (fault) throw invalidWorkflow(`Column "${name}" has the unknown type "${type}". ${fault}`);
  }
  return { kind: "table", columns: columns ?? {} as C, ...view && { view } };
}

/** A value that matches a zod schema, stored as JSON. */
export function value<Schema extends z.ZodType>(schema: Schema): ValuePort<Schema> {
  if (typeof schema?.safeParse !== "function") throw invalidWorkflow("value() takes a zod schema: value(z.number()).");
  return { kind: "value", schema };
}

/** Binary data, such as a trained model. */
export function bytes(): BytesPort {
  return { kind: "bytes" };
}

/** A file of any size, stored by content under its name. `run` returns its path, and receives that of its own copy. */
export function file(): FilePort {
  return { kind: "file" };
}

/** A folder with all that it holds, passed like a `file()`. */
export function folder(): FolderPort {
  return { kind: "folder" };
}

/** A path, folder, glob or URL, keyed on its contents. `run` receives an absolute local path, folder or glob. */
export function source(): SourcePort {
  return { kind: "source" };
}

/** An input of several tables, files, folders or bytes. For several values, use `value(z.array(…))`. */
export function list<Item extends DataPort>(item: Item): ListPort<Item> {
  return { kind: "list", item };
}

/** An input that a stage may leave out. */
export function optional<Item extends RequiredPort>(item: Item): OptionalPort<Item> {
  return { kind: "optional", item };
}

export function isPort(candidate: unknown): candidate is InputPort {
  return typeof candidate === "object" && candidate !== null && "kind" in candidate &&
    typeof candidate.kind === "string";
}

export function withoutOptional(port: InputPort): RequiredPort {
  return port.kind === "optional" ? port.item : port;
}

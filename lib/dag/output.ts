import type { z } from "zod";
import { isPlainObject } from "../base/json.ts";
import type { Columns } from "../table/columns.ts";
import { invalidWorkflow } from "./call-site.ts";
import { type Outcome, outcome } from "./outcome.ts";
import type {
  DataPort,
  FilePort,
  FolderPort,
  ListPort,
  OptionalPort,
  OutputPort,
  SourcePort,
  TablePort,
  ValuePort,
} from "./ports.ts";

/** Stands for a table in the type of an edge. */
export interface TableWith<C extends Columns> {
  readonly tableColumns: C;
}

/** Stands for a file or a folder in the type of an edge. */
export interface OnDisk<Kind extends "file" | "folder"> {
  readonly onDisk: Kind;
}

// The names of two outputs that no task makes. No task's own output has a control character in its name.
const OUTCOME = "\0outcome";
export const ITEM = "\0item";

/** Something that a stage will produce. Passing it to another stage makes an edge. */
export class Output<out T = unknown> {
  declare readonly carries: T;

  constructor(
    readonly stage: string,
    readonly name: string,
    readonly port: OutputPort,
    /** Whether a mapped stage gathers it into a list. */
    readonly gathered: boolean,
    readonly fields: readonly (string | number)[] = [],
  ) {}

  /** One field of a value. What takes it reruns only when that field changes. */
  field<Key extends keyof T & (string | number)>(key: Key): Output<T[Key]> {
    return new Output(this.stage, this.name, this.port, this.gathered, [...this.fields, key]);
  }

  /** How the stage ended. It exists however that was, so what takes it also runs after a failure or a cancellation. */
  outcome(): Output<Outcome> {
    if (this.isItem) throw invalidWorkflow(`The item of group "${this.stage}" is not a stage, and has no outcome.`);
    return outcomeOf(this.stage);
  }

  /** @internal */
  get isOutcome(): boolean {
    return this.name === OUTCOME;
  }

  /** @internal Whether it stands for the item of the mapped group `stage`. */
  get isItem(): boolean {
    return this.name === ITEM;
  }

  /** @internal The part of the whole output's `data` that its fields lead to. */
  pickFrom(data: unknown): unknown {
    return this.fields.reduce((part, field) => Object(part)[field], data);
  }

  /** In text or arithmetic it would quietly become "[object Object]". */
  [Symbol.toPrimitive](): never {
    const what = this.isItem ? `The item of group "${this.stage}"` : `The output of "${this.stage}"`;
    throw invalidWorkflow(`${what} has no value while \`build\` runs. Compute with it in a task.`);
  }
}

export function outcomeOf(stage: string): Output<Outcome> {
  return new Output(stage, OUTCOME, outcome(), false);
}

/** The type that an output puts on its edge. */
export type Carried<Port> = Port extends TablePort<infer C> ? TableWith<C>
  : Port extends ValuePort<infer Schema> ? z.output<Schema>
  : Port extends FilePort | FolderPort ? OnDisk<Port["kind"]>
  : Uint8Array;

/** The output that a stage gives for a port, such as `OutputOf<typeof clean.output.rows>`. */
export type OutputOf<Port> = Output<Carried<Port>>;

/** A plain value, an output, or a plain value with outputs inside. */
export type Wired<T> = T | Output<T> | (T extends object ? { readonly [Key in keyof T]: Wired<T[Key]> } : never);

/** What a stage may pass for an input. */
export type Argument<Port> = Port extends DataPort ? Output<Carried<Port>>
  : Port extends ValuePort<infer Schema> ? Wired<z.input<Schema>>
  : Port extends SourcePort ? string | Output<string | OnDisk<"file" | "folder">>
  : Port extends ListPort<infer Item> ? readonly Argument<Item>[] | Output<Carried<Item>[]>
  : Port extends OptionalPort<infer Item> ? Argument<Item> | undefined
  : never;

/** What a mapped stage may pass for the input that it maps over. A source stands for each of its files. */
export type ListArgument<Port> = Port extends DataPort ? Argument<ListPort<Port>>
  : Port extends ValuePort<infer Schema> ? Wired<readonly z.input<Schema>[]>
  : Port extends SourcePort ? Wired<string | readonly string[]> | Output<OnDisk<"file" | "folder">[]>
  : never;

/** A copy of `wired` with each output in it replaced. */
export function replaceOutputs(wired: unknown, replace: (output: Output) => unknown): unknown {
  if (wired instanceof Output) return replace(wired);
  if (Array.isArray(wired)) return wired.map((item) => replaceOutputs(item, replace));
  if (!isPlainObject(wired)) return wired;
  return Object.fromEntries(Object.entries(wired).map(([key, item]) => [key, replaceOutputs(item, replace)]));
}

/** Whether it is a stage's file or folder, which a `source()` input takes too. */
export function isOnDisk(wired: unknown): wired is Output {
  return wired instanceof Output && (wired.port.kind === "file" || wired.port.kind === "folder");
}

export function outputsIn(wired: unknown): Output[] {
  const found: Output[] = [];
  collectOutputs(wired, found);
  return found;
}

function collectOutputs(wired: unknown, found: Output[]): void {
  if (wired instanceof Output) found.push(wired);
  else if (Array.isArray(wired)) wired.forEach((item) => collectOutputs(item, found));
  else if (isPlainObject(wired)) collectOutputs(Object.values(wired), found);
}

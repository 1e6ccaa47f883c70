import type { Argument, Carried, ListArgument, Output } from "../output.ts";
import type { OutputPort } from "../ports.ts";
import type { GroupOptions, StageOptions, Tolerance } from "./stage-options.ts";
import type { Inputs, Outputs, Task } from "../task.ts";

type OptionalNames<I> = { [Name in keyof I]: undefined extends Argument<I[Name]> ? Name : never }[keyof I];

type Arguments<I> =
  & { readonly [Name in Exclude<keyof I, OptionalNames<I>>]: Argument<I[Name]> }
  & { readonly [Name in OptionalNames<I>]?: Argument<I[Name]> };

type Produced<O> = O extends OutputPort ? Output<Carried<O>> : { readonly [Name in keyof O]: Output<Carried<O[Name]>> };

type Gathered<O> = O extends OutputPort ? Output<Carried<O>[]>
  : { readonly [Name in keyof O]: Output<Carried<O[Name]>[]> };

/** The value that a plain value with outputs inside will have. */
type Filled<Wired> = Wired extends Output<infer T> ? T
  : Wired extends object ? { -readonly [Key in keyof Wired]: Filled<Wired[Key]> }
  : Wired;

type ItemOf<List> = Filled<List> extends readonly (infer Item)[] ? Item : never;

type GatheredByGroup<Given> = Given extends Output | readonly unknown[] ? Output<Filled<Given>[]>
  : Given extends object ? { readonly [Name in keyof Given]: Output<Filled<Given[Name]>[]> }
  : Output<null[]>;

/** The first argument of a workflow's `build`, and of a group's function. */
export interface StageBuilder {
  /** Adds one use of a task to the workflow. */
  <I extends Inputs, O extends Outputs>(
    name: string,
    task: Task<I, O>,
    inputs: NoInfer<Arguments<I>>,
    options?: StageOptions,
  ): Produced<O>;

  /**
   * Runs the task once for each item of a list, and gathers the outputs in order. `over` holds the one input that
   * varies: `stage.each("fit", fit, { fold: folds }, { rows })`.
   */
  each<I extends Inputs, O extends Outputs, Over extends keyof I>(
    name: string,
    task: Task<I, O>,
    over: { readonly [Name in Over]: NoInfer<ListArgument<I[Name]>> },
    inputs: NoInfer<Arguments<Omit<I, Over>>>,
    options?: StageOptions & Tolerance,
  ): Gathered<O>;

  /** Names the stages that `wire` adds `name/…`, and returns what it returns. The options hold for each of them. */
  group<Given>(name: string, wire: (stage: StageBuilder) => Given, options?: GroupOptions): Given;

  /**
   * Runs the stages that `wire` adds once for each item of a list, as `name[item]/…`. It gathers the output that `wire`
   * returns, or each field of an object of them.
   */
  eachGroup<List extends readonly unknown[] | Output<readonly unknown[]>, Given extends object | void>(
    name: string,
    list: List,
    wire: (stage: StageBuilder, item: Output<ItemOf<List>>) => Given,
    options?: GroupOptions & Tolerance,
  ): GatheredByGroup<Given>;
}

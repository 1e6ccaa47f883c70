import type { Duration } from "../base/units.ts";
import type { Argument, Carried, ListArgument, Output } from "./output.ts";
import type { OutputPort } from "./ports.ts";
import type { Inputs, Outputs, Task } from "./task.ts";

export interface StageOptions {
  /** Further tries after a failure. Default 0. */
  readonly retries?: number;
  /** The wait before the first retry; it doubles each time. Default one second. */
  readonly backoff?: Duration;
  /** The limit for each try. Default none. */
  readonly timeout?: Duration;
  /** `false` runs this stage every time, whatever its task says. */
  readonly cache?: boolean;
}

type OptionalNames<I> = { [Name in keyof I]: undefined extends Argument<I[Name]> ? Name : never }[keyof I];

type Arguments<I> =
  & { readonly [Name in Exclude<keyof I, OptionalNames<I>>]: Argument<I[Name]> }
  & { readonly [Name in OptionalNames<I>]?: Argument<I[Name]> };

type Produced<O> = O extends OutputPort ? Output<Carried<O>> : { readonly [Name in keyof O]: Output<Carried<O[Name]>> };

type Gathered<O> = O extends OutputPort ? Output<Carried<O>[]>
  : { readonly [Name in keyof O]: Output<Carried<O[Name]>[]> };

/** The first argument of a workflow's `build`. */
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
    options?: StageOptions,
  ): Gathered<O>;
}

/** A stage as the engine sees it. */
export interface Stage {
  readonly name: string;
  readonly task: Task;
  readonly inputs: Readonly<Record<string, unknown>>;
  /** The input that a mapped stage maps over. */
  readonly over?: string;
  /** The stages whose outputs it takes. */
  readonly needs: readonly string[];
  readonly cache: boolean;
  readonly retries: number;
  readonly backoffMs: number;
  readonly timeoutMs?: number;
}

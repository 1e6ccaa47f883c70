/** Work made of numbered items, which any thread may do in any order. */
export interface Job<Input, Result> {
  /** How a thread finds the job among those that its module serves. */
  readonly name: string;
  /** Runs once on each thread. Threads get a copy of `input`, except for its arrays on shared memory. */
  start(input: Input): (item: number) => Result;
  /**
   * The buffers of a result that may be handed over in place of a copy. The thread that made them is a little slower ever
   * after: once any buffer is detached, V8 checks each of its typed array accesses for that.
   */
  buffersOf?(result: Result): ArrayBuffer[];
}

export type Request =
  & { readonly job: string; readonly input: unknown }
  & (
    | { readonly kind: "map"; readonly control: Int32Array; readonly count: number }
    | { readonly kind: "steps"; readonly control: Int32Array }
    | { readonly kind: "delegated"; readonly ticket: number }
  );

/** `ticket` is that of a delegated request. */
export type Reply =
  & { readonly ticket?: number }
  & ({ readonly item: number; readonly result: unknown } | { readonly error: unknown });

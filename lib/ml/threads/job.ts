/** Work made of numbered items, which any thread may do in any order. */
export interface Job<Input, Result> {
  /** How a thread finds the job among those that its module serves. */
  readonly name: string;
  /** Runs once on each thread. Threads get a copy of `input`, except for its arrays on shared memory. */
  start(input: Input): (item: number) => Result;
}

export type Request =
  & { readonly job: string; readonly input: unknown; readonly control: Int32Array }
  & ({ readonly kind: "map"; readonly count: number } | { readonly kind: "steps" });

export type Reply = { readonly item: number; readonly result: unknown } | { readonly error: unknown };

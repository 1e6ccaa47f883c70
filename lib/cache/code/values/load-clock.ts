/** What the clock said while the workflow's modules loaded. */
export interface LoadClock {
  readonly from: number;
  readonly to: number;
  /** Each answer of `performance.now()`. */
  readonly stopwatch: ReadonlySet<number>;
}

const ISO_TIME = /^\d{4}-\d\d-\d\dT[\d:.]+Z$/;

export async function withLoadClock<Result>(load: () => Promise<Result>): Promise<[Result, LoadClock]> {
  const stopwatch = new Set<number>();
  const now = performance.now.bind(performance);
  performance.now = (): number => {
    const reading = now();
    stopwatch.add(reading);
    return reading;
  };
  const from = Date.now();
  try {
    const result = await load();
    const to = Date.now();
    // A time taken later, such as a param's default, must not pass for one taken on load.
    while (Date.now() === to);
    return [result, { from, to, stopwatch }];
  } finally {
    Reflect.deleteProperty(performance, "now");
  }
}

/**
 * What stands for a value that is the time of loading, as a logger keeps it. In full it would make a key that never
 * recurs. Its date stays, since a module may take today's from it.
 */
export function insteadOfLoadTime(value: unknown, { from, to, stopwatch }: LoadClock): string | undefined {
  if (typeof value === "number" && stopwatch.has(value)) return "the stopwatch on load";
  const time = typeof value === "string" && ISO_TIME.test(value) ? Date.parse(value) : value;
  if (typeof time !== "number" || !(time >= from && time <= to)) return undefined;
  return `a time on ${new Date(time).toDateString()} and ${new Date(time).toISOString().slice(0, 10)}`;
}

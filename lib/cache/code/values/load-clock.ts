/** What the clock said while the workflow's modules loaded. */
export interface LoadClock {
  readonly from: number;
  readonly to: number;
  readonly hrtime: readonly [from: bigint, to: bigint];
  /** Each answer of `performance.now()`. */
  readonly stopwatch: ReadonlySet<number>;
}

const ISO_TIME = /^\d{4}-\d\d-\d\dT[\d:.]+Z$/;

export async function withLoadClock<Result>(load: () => Promise<Result>): Promise<[Result, LoadClock]> {
  const stopwatch = new Set<number>();
  const now = performance.now.bind(performance);
  let isLoading = true;
  performance.now = (): number => {
    const reading = now();
    if (isLoading) stopwatch.add(reading);
    return reading;
  };
  const [from, hrFrom] = [Date.now(), process.hrtime.bigint()];
  try {
    const result = await load();
    const to = Date.now();
    // A time taken later, such as a param's default, must not pass for one taken on load.
    for (const end = now() + 2; Date.now() === to && now() < end;);
    return [result, { from, to, hrtime: [hrFrom, process.hrtime.bigint()], stopwatch }];
  } finally {
    isLoading = false;
    Reflect.deleteProperty(performance, "now");
  }
}

/**
 * What stands for a value that is the time of loading, as a logger keeps it. In full it would make a key that never
 * recurs. Its date stays, since a module may take today's from it.
 */
export function insteadOfLoadTime(value: unknown, { from, to, hrtime, stopwatch }: LoadClock): string | undefined {
  const isHrtime = typeof value === "bigint" && value >= hrtime[0] && value <= hrtime[1];
  if (isHrtime || (typeof value === "number" && stopwatch.has(value))) return "the stopwatch on load";
  const time = typeof value === "string" && ISO_TIME.test(value) ? Date.parse(value) : value;
  if (typeof time !== "number" || !(time >= from && time <= to)) return undefined;
  return `a time on ${new Date(time).toDateString()} and ${new Date(time).toISOString().slice(0, 10)}`;
}

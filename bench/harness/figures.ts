const ACCURACY_TOLERANCE = 0.002;

/** One run. */
export interface Sample {
  readonly ms: number;
  /** It was stopped at its limit, so `ms` and `peakBytes` are lower bounds. */
  readonly over: boolean;
  readonly peakBytes: number;
  readonly accuracy?: number;
  readonly rowsPerSecond?: number;
}

/** The runs of one contender: their medians, and the highest of their peaks. */
export interface Standing extends Sample {
  readonly name: string;
  readonly samples: readonly Sample[];
}

export interface Target {
  readonly better: "higher" | "lower";
  readonly must: number;
  readonly goal?: number;
  readonly unit: string;
}

export interface Check extends Target {
  readonly what: string;
  readonly value: number;
  /** The true value is at least as good as `value`. */
  readonly isBound: boolean;
  readonly verdict: "goal reached" | "reached" | "missed" | "not shown";
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The least value that `share` of the values do not exceed. */
export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];
}

export function standingOf(name: string, runs: readonly Sample[]): Standing {
  const middle = (field: "accuracy" | "rowsPerSecond"): number | undefined => {
    const known = runs.flatMap((run) => run[field] ?? []);
    return known.length > 0 ? median(known) : undefined;
  };
  return {
    name,
    ms: median(runs.map(({ ms }) => ms)),
    over: runs.some(({ over }) => over),
    peakBytes: Math.max(...runs.map(({ peakBytes }) => peakBytes)),
    accuracy: middle("accuracy"),
    rowsPerSecond: middle("rowsPerSecond"),
    samples: runs.map(({ ms, over, peakBytes, accuracy, rowsPerSecond }) => (
      { ms, over, peakBytes, accuracy, rowsPerSecond }
    )),
  };
}

/** A bound that falls short proves no miss. */
export function check(what: string, value: number, target: Target, isBound = false): Check {
  const reaches = (level?: number): boolean =>
    level !== undefined && (target.better === "higher" ? value >= level : value <= level);
  const short = isBound ? "not shown" : "missed";
  const verdict = reaches(target.goal) ? "goal reached" : reaches(target.must) ? "reached" : short;
  return { what, value, ...target, isBound, verdict };
}

/** How many times faster Quiver is than a peer and, where both have one, how far its accuracy is above the peer's. */
export function against(quiver: Standing, peer: Standing, speedUp: Pick<Target, "must" | "goal">): Check[] {
  const pair = `${quiver.name} against ${peer.name}`;
  const speed = check(`${pair}: speed`, peer.ms / quiver.ms, { better: "higher", unit: "×", ...speedUp }, peer.over);
  if (quiver.accuracy === undefined || peer.accuracy === undefined) return [speed];
  const target = { better: "higher", must: -ACCURACY_TOLERANCE, unit: "" } as const;
  return [speed, check(`${pair}: accuracy`, quiver.accuracy - peer.accuracy, target)];
}

export function isAsAccurate(accuracy: number, peer: number): boolean {
  return accuracy - peer >= -ACCURACY_TOLERANCE;
}

/** A batch of rows, and when it was stored. */
export interface Stored {
  readonly atMs: number;
  readonly rows: number;
}

/** Rows a second from the batch that completes the first half to the last, which leaves out start-up and warm-up. */
export function steadyRate(batches: readonly Stored[]): number | undefined {
  const inOrder = batches.toSorted((a, b) => a.atMs - b.atMs);
  const total = inOrder.reduce((sum, { rows }) => sum + rows, 0);
  let done = 0;
  const half = inOrder.find(({ rows }) => (done += rows) >= total / 2);
  const ms = half ? inOrder.at(-1)!.atMs - half.atMs : 0;
  return ms > 0 ? (total - done) * 1000 / ms : undefined;
}

import { dirname, join } from "node:path";
import { installedPath } from "../../scripts/services/tools.ts";
import type { Report } from "./report.ts";

/** What the command line asked for. */
export interface Bench {
  /** The size of the case, in its own unit. */
  readonly size: number;
  readonly repeats: number;
  readonly peerRepeats: number;
  readonly peerLimitMs: number;
  readonly peers: readonly string[];
  /** A CSV file of real tickets. */
  readonly source?: string;
  /** An empty folder, removed after the case. */
  readonly scratch: string;
}

/** A case gives each report as soon as it has it. */
export type Case = (bench: Bench) => AsyncIterable<Report>;

export const CORES: number = navigator.hardwareConcurrency;

/** Where peers and generated data are kept between benchmarks. */
export function cachePath(...names: string[]): string {
  return join(Deno.env.get("QUIVER_BENCH_CACHE") ?? join(dirname(installedPath("")), "bench"), ...names);
}

export function benchPath(...names: string[]): string {
  return join(import.meta.dirname!, "..", ...names);
}

/** Gives `work` a folder of its own, and frees the disk afterwards. */
export async function inNewFolder<Result>(bench: Bench, work: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = Deno.makeTempDirSync({ dir: bench.scratch });
  try {
    return await work(folder);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

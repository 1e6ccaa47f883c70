import { tell } from "../../lib/cli/output.ts";
import type { Bench } from "./bench.ts";
import { type Sample, type Standing, standingOf } from "./figures.ts";
import { describeSample } from "./report.ts";

export interface Contender {
  readonly name: string;
  readonly isPeer?: boolean;
  run(): Promise<Sample>;
}

/** Runs the contenders in turn, round after round, so that a drift in the machine's speed touches them all. */
export async function race(bench: Bench, contenders: readonly Contender[]): Promise<Standing[]> {
  const samples = contenders.map((): Sample[] => []);
  for (let round = 0; round < Math.max(bench.repeats, bench.peerRepeats); round++) {
    for (const [at, { name, isPeer, run }] of contenders.entries()) {
      if (round >= (isPeer ? bench.peerRepeats : bench.repeats) || samples[at].at(-1)?.over) continue;
      const sample = await run();
      samples[at].push(sample);
      tell(`  ${name}, run ${round + 1}: ${describeSample(sample)}`);
    }
  }
  return contenders.map(({ name }, at) => standingOf(name, samples[at]));
}

import { formatDuration } from "../../lib/base/text/units.ts";
import { COUNTY_SPELLINGS } from "../../tasks/parking/counties.ts";
import { describeTickets, ticketFile } from "../data/tickets.ts";
import type { Bench } from "../harness/bench.ts";
import { against, type Sample } from "../harness/figures.ts";
import { chosen, runPeer, versionNotes } from "../harness/peers.ts";
import { type Params, runFresh } from "../harness/quiver.ts";
import { race } from "../harness/race.ts";
import type { Report } from "../harness/report.ts";

export interface CountyResults {
  readonly features: readonly string[];
  readonly test: { readonly accuracy: number };
}

const GRID = { trees: 50, depths: [8, 12, 16], folds: 5 };
const RIVALS = [
  { name: "LightGBM", script: "county_lightgbm.py", must: 4, goal: 10 },
  { name: "scikit-learn", script: "county_sklearn.py", must: 3, goal: 10 },
  { name: "Spark", script: "county_spark.py", must: 5, goal: 20 },
] as const;

/** `nyc-county` from a CSV file to a saved model. */
export async function trainCounty(bench: Bench, source: string, more: Params = {}): Promise<Sample & CountyResults> {
  const params = { source, "trees": GRID.trees, "max-depth": GRID.depths, "folds": GRID.folds, "stream": false };
  const run = await runFresh<CountyResults>(bench, "nyc-county", { ...params, ...more });
  return { ...run, ...run.output!.results, accuracy: run.output!.results.test.accuracy };
}

export async function* county(bench: Bench): AsyncGenerator<Report> {
  const source = await ticketFile(bench, bench.size);
  const peers = chosen(bench, ...RIVALS.map(({ name }) => name));
  const versions = await versionNotes(peers);
  const setups = RIVALS.filter(({ name }) => peers.includes(name));
  // Quiver runs first, and the peers learn from the columns that it kept.
  let features: readonly string[] = [];
  const readingNotes = new Map<string, string>();
  const standings = await race(bench, [
    {
      name: "Quiver",
      async run(): Promise<Sample> {
        const run = await trainCounty(bench, source);
        features = run.features;
        return run;
      },
    },
    ...setups.map(({ name, script }) => ({
      name,
      isPeer: true,
      async run(): Promise<Sample> {
        const spec = { source, features, spellings: COUNTY_SPELLINGS, ...GRID };
        const run = await runPeer<{ accuracy: number; readingMs?: number }>(bench, script, spec);
        const { accuracy, readingMs } = run.output ?? {};
        if (readingMs) readingNotes.set(name, `Polars took ${formatDuration(readingMs)} of ${name}'s time.`);
        return { ...run, accuracy };
      },
    })),
  ]);
  yield {
    title: "`nyc-county`, from CSV to saved model",
    data: describeTickets(bench, bench.size),
    standings,
    checks: setups.flatMap(({ must, goal }, at) => against(standings[0], standings[at + 1], { must, goal })),
    notes: [
      `${features.length} columns, ${GRID.folds} folds, ${GRID.trees} trees, depths ${GRID.depths.join(", ")}.`,
      "Quiver scores all depths from one fit a fold, where scikit-learn and Spark fit each depth.",
      "Each of its trees learns from at most 160,000 rows, and chooses the splits of large nodes from a sample.",
      "LightGBM boosts in place of a forest: up to 30 sampled rounds, on the same number of folds, and a refit.",
      ...readingNotes.values(),
      ...versions,
    ],
  };
}

import { QuiverError } from "../../lib/base/errors.ts";
import { countOf } from "../../lib/base/text/units.ts";
import { describeTickets, ticketFile } from "../data/tickets.ts";
import type { Bench } from "../harness/bench.ts";
import { check, type Sample } from "../harness/figures.ts";
import { runIn } from "../harness/quiver.ts";
import { type Contender, race } from "../harness/race.ts";
import type { Report } from "../harness/report.ts";
import { SHAPES, TRIVIAL } from "./stages.ts";

const STREAM_STARTS = /^. running +stream\b/;
/** The time of a cached run does not depend on the size of the forest, and the first run is quicker for it. */
const FEW_TREES = 5;

export async function* cachedStages(bench: Bench): AsyncGenerator<Report> {
  const contenders: Contender[] = [];
  for (const shape of SHAPES) {
    const [home, params] = [Deno.makeTempDirSync({ dir: bench.scratch }), { shape, stages: bench.size }];
    await runIn(home, TRIVIAL, params);
    contenders.push({
      name: shape,
      async run(): Promise<Sample> {
        const run = await runIn(home, TRIVIAL, params);
        const other = run.output!.stages.find(({ status }) => status !== "cached");
        if (other) throw new QuiverError(`The stage ${other.name} was not cached: ${other.reason}.`);
        return run;
      },
    });
  }
  const standings = await race(bench, contenders);
  yield {
    title: "A fully cached workflow",
    data: countOf(bench.size, "synthetic stage"),
    standings,
    checks: standings.map(({ name, ms }) =>
      check(`Each stage of the ${name}, with start-up`, ms / bench.size, { better: "lower", must: 0.5, unit: " ms" })
    ),
  };
}

export async function* cachedCounty(bench: Bench): AsyncGenerator<Report> {
  const sizes = [Math.ceil(bench.size / 10), bench.size];
  const contenders: Contender[] = [];
  for (const rows of sizes) {
    const home = Deno.makeTempDirSync({ dir: bench.scratch });
    const params = { source: await ticketFile(bench, rows), trees: FEW_TREES };
    await runIn(home, "nyc-county", { ...params, stream: false });
    const run = (): Promise<Sample> => runIn(home, "nyc-county", params, { until: STREAM_STARTS });
    contenders.push({ name: countOf(rows, "row"), run });
  }
  const standings = await race(bench, contenders);
  yield {
    title: "A cached `nyc-county`, until `stream` starts",
    data: describeTickets(bench, ...sizes),
    standings,
    checks: standings.map(({ name, ms }) => check(name, ms / 1000, { better: "lower", must: 1, unit: " s" })),
  };
}

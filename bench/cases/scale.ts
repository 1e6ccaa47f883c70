import { countOf, formatCount } from "../../lib/base/text/units.ts";
import { describeTickets, ticketFile } from "../data/tickets.ts";
import { tripFile } from "../data/trips.ts";
import { type Bench, benchPath } from "../harness/bench.ts";
import { check, type Sample, type Standing } from "../harness/figures.ts";
import { runFresh } from "../harness/quiver.ts";
import { type Contender, race } from "../harness/race.ts";
import type { Report } from "../harness/report.ts";
import { trainCounty } from "./county.ts";

const NEARLY_FLAT = { better: "lower", must: 1.5, unit: "×" } as const;

export async function* scale(bench: Bench): AsyncGenerator<Report> {
  const [small, large] = await atTwoSizes(bench, ticketFile, (source) => trainCounty(bench, source));
  yield {
    title: "`nyc-county` on ten times the rows",
    data: describeTickets(bench, ...sizesOf(bench)),
    standings: [small, large],
    checks: [
      check("Growth in time", large.ms / small.ms, { better: "lower", must: 12, unit: "×" }),
      check(`Peak memory at ${large.name}`, large.peakBytes / 1e9, { better: "lower", must: 4, unit: " GB" }),
    ],
  };
}

export async function* flatMemory(bench: Bench): AsyncGenerator<Report> {
  const trips = `${sizesOf(bench).map(formatCount).join(" and ")} synthetic trips`;
  const works = [
    ["`parking-stats`", "parking-stats", ticketFile, describeTickets(bench, ...sizesOf(bench))],
    ["Taxi aggregation", benchPath("workflows", "count-trips.ts"), tripFile, trips],
  ] as const;
  for (const [title, workflow, fileOf, data] of works) {
    const [small, large] = await atTwoSizes(bench, fileOf, (source) => runFresh(bench, workflow, { source }));
    const checks = [check("Growth in peak memory", large.peakBytes / small.peakBytes, NEARLY_FLAT)];
    yield { title: `${title} on ten times the rows`, data, standings: [small, large], checks };
  }
}

function sizesOf({ size }: Bench): number[] {
  return [size, 10 * size];
}

async function atTwoSizes(
  bench: Bench,
  fileOf: typeof ticketFile,
  run: (source: string) => Promise<Sample>,
): Promise<Standing[]> {
  const contenders: Contender[] = [];
  for (const rows of sizesOf(bench)) {
    const source = await fileOf(bench, rows);
    contenders.push({ name: countOf(rows, "row"), run: () => run(source) });
  }
  return await race(bench, contenders);
}

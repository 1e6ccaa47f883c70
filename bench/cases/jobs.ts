import { countOf } from "../../lib/base/text/units.ts";
import { describeTickets, ticketFile } from "../data/tickets.ts";
import { type Bench, CORES } from "../harness/bench.ts";
import type { Sample } from "../harness/figures.ts";
import { runFresh } from "../harness/quiver.ts";
import { race } from "../harness/race.ts";
import { figure, type Report } from "../harness/report.ts";
import { trainCounty } from "./county.ts";

const JOBS = [1, 2, 3, 4, 5];

export async function* jobs(bench: Bench): AsyncGenerator<Report> {
  const source = await ticketFile(bench, bench.size);
  const workflows: Record<string, (jobs: number) => Promise<Sample>> = {
    "parking-stats": (jobs) => runFresh(bench, "parking-stats", { source, jobs }),
    "nyc-county": (jobs) => trainCounty(bench, source, { jobs }),
  };
  for (const [workflow, run] of Object.entries(workflows)) {
    const standings = await race(bench, JOBS.map((jobs) => ({ name: `\`--jobs ${jobs}\``, run: () => run(jobs) })));
    yield {
      title: `\`${workflow}\` by \`--jobs\``,
      data: describeTickets(bench, bench.size),
      standings,
      table: [
        ["Jobs", ...JOBS.map(String)],
        ["Speed-up", ...standings.map(({ ms }) => `${figure(standings[0].ms / ms)}×`)],
      ],
      notes: [`The machine has ${countOf(CORES, "core")}.`],
    };
  }
}

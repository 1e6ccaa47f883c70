import { countOf, formatCount } from "../../lib/base/text/units.ts";
import { Sandbox } from "../../tests/support/sandbox.ts";
import { startServe } from "../../tests/ui/support.ts";
import { idOf, recordSyntheticRuns } from "../data/history.ts";
import type { Bench } from "../harness/bench.ts";
import { check, median, percentile } from "../harness/figures.ts";
import { figure, type Report } from "../harness/report.ts";

const SHORT_HISTORY = 1000;
const WARM_UPS = 10;
const REQUESTS = 51;

export async function* dashboard(bench: Bench): AsyncGenerator<Report> {
  await using cleanUp = new AsyncDisposableStack();
  const sizes = [SHORT_HISTORY, bench.size];
  const sites: { url: string; paths: Record<string, string> }[] = [];
  for (const size of sizes) {
    const box = cleanUp.use(new Sandbox());
    recordSyntheticRuns(box.home, size);
    sites.push({ url: cleanUp.use(await startServe(box)).url, paths: pathsFor(size) });
  }

  const pages = Object.keys(sites[0].paths).map((page) => ({ page, times: sites.map((): number[] => []) }));
  for (const { page, times } of pages) {
    // In turn, so that both servers meet the same noise.
    for (let request = -WARM_UPS; request < REQUESTS; request++) {
      for (const [at, { url, paths }] of sites.entries()) {
        const ms = await timeOf(url + paths[page]);
        if (request >= 0) times[at].push(ms);
      }
    }
  }
  const medians = pages.map(({ times }) => times.map(median));
  const slowest = Math.max(...medians.map(([, long]) => long));
  const growth = Math.max(...medians.map(([short, long]) => long / short));
  yield {
    title: "Dashboard pages",
    data: `histories of ${sizes.map(formatCount).join(" and ")} synthetic runs`,
    table: [
      ["Page", ...sizes.map((size) => `${countOf(size, "run")}: median, 95th percentile`)],
      ...pages.map(({ page, times }) => [
        page,
        ...times.map((own) => `${figure(median(own))} ms, ${figure(percentile(own, 0.95))} ms`),
      ]),
    ],
    checks: [
      check("The slowest page, with the long history", slowest, { better: "lower", must: 50, unit: " ms" }),
      check("The most that a page slows down", growth, { better: "lower", must: 2, unit: "×" }),
    ],
    notes: [`Whole responses from \`serve\` over loopback, ${REQUESTS} of each.`],
  };
}

function pathsFor(size: number): Record<string, string> {
  const run = `/runs/${idOf(Math.ceil(size / 2))}`;
  return {
    "home": "/",
    "all runs": "/runs",
    "a workflow's grid": "/runs?workflow=nyc-county",
    "the grid, far back": `/runs?workflow=nyc-county&before=${Math.ceil(size / 4)}`,
    "its failed runs": "/runs?workflow=nyc-county&status=failed",
    "a filter with no match": "/runs?status=crashed",
    "a run": run,
    "a stage": `${run}/stages/stage-0`,
    "/api/runs": "/api/runs",
    "/api/runs/:id": `/api${run}`,
  };
}

async function timeOf(url: string): Promise<number> {
  const began = performance.now();
  const response = await fetch(url);
  await response.bytes();
  if (!response.ok) throw new Error(`${url} answered ${response.status}.`);
  return performance.now() - began;
}

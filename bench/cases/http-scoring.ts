import { Random } from "../../lib/base/random.ts";
import { sleep } from "../../lib/base/time/sleep.ts";
import { formatCount } from "../../lib/base/text/units.ts";
import { openRegistry } from "../../lib/models/registry.ts";
import { Sandbox } from "../../tests/support/sandbox.ts";
import { startServe } from "../../tests/ui/support.ts";
import { type Bench, benchPath } from "../harness/bench.ts";
import { check, median, percentile } from "../harness/figures.ts";
import { runIn } from "../harness/quiver.ts";
import { figure, type Report } from "../harness/report.ts";

const PER_SECOND = 500;
const WARM_UPS = 1000;
const TRAINING_ROWS = 8000;
const COLUMNS = 10;

/** The first half of the requests meets one champion, and during the second it changes three times. */
export async function* httpScoring(bench: Bench): AsyncGenerator<Report> {
  using box = new Sandbox();
  const random = new Random(1);
  Deno.mkdirSync(box.home, { recursive: true });
  for (const name of ["first.csv", "second.csv"]) {
    const rows = Array.from({ length: TRAINING_ROWS }, () => syntheticRow(random));
    box.write(name, [Object.keys(rows[0]), ...rows.map(Object.values)].join("\n"));
    await runIn(box.home, benchPath("workflows", "train-table.ts"), { source: box.path(name), label: "label" });
  }
  const registry = openRegistry(undefined, box.home);
  const { versions } = await registry.catalog("table");
  await registry.promote("table", versions[0].version);
  await using server = await startServe(box);

  const answered = new Set<string>();
  let failures = 0;
  const ask = async (): Promise<number> => {
    const body = JSON.stringify({ rows: [syntheticRow(random)] });
    const began = performance.now();
    try {
      const response = await fetch(`${server.url}/api/models/table/predict`, { method: "POST", body });
      answered.add((await response.json()).model.version);
    } catch {
      failures++;
    }
    return performance.now() - began;
  };
  const half = Math.ceil(bench.size / 2);
  await paced(WARM_UPS, ask);
  const steady = await paced(half, ask);
  const changing = paced(half, ask);
  for (const turn of [1, 2, 3]) {
    await sleep(1000 * half / PER_SECOND / 4);
    await registry.promote("table", versions[turn % 2].version);
  }
  // A short run may end before the server has seen the last change.
  const changed = [...await changing, ...await paced(2 * PER_SECOND, ask)];
  const phases = { "One champion": steady, "While the champion changes": changed };
  yield {
    title: `Scoring single rows over HTTP, ${PER_SECOND} a second`,
    data: `the default model of ${formatCount(TRAINING_ROWS)} synthetic rows and ${2 * COLUMNS} columns`,
    table: [
      ["Requests", "Median", "99th percentile", "Slowest"],
      ...Object.entries(phases).map(([phase, times]) => [
        phase,
        ...[median(times), percentile(times, 0.99), percentile(times, 1)].map((ms) => `${figure(ms)} ms`),
      ]),
    ],
    checks: [
      check("99th percentile", percentile(steady, 0.99), { better: "lower", must: 5, unit: " ms" }),
      check("Failed requests", failures, { better: "lower", must: 0, unit: "" }),
      check("Versions that answered", answered.size, { better: "higher", must: 2, unit: "" }),
    ],
    notes: ["Each request is sent on time, whether or not the earlier ones have been answered."],
  };
}

async function paced(count: number, ask: () => Promise<number>): Promise<number[]> {
  const [began, answers] = [performance.now(), [] as Promise<number>[]];
  while (answers.length < count) {
    if (answers.length <= (performance.now() - began) * PER_SECOND / 1000) answers.push(ask());
    else await sleep(1);
  }
  return await Promise.all(answers);
}

function syntheticRow(random: Random): Record<string, string | number> {
  const numbers = Array.from({ length: COLUMNS }, () => Number(random.normal().toFixed(3)));
  const codes = Array.from({ length: COLUMNS }, (_, at) => random.below(2 + at ** 2));
  const score = numbers[0] * numbers[1] + Math.sin(2 * numbers[2]) + numbers[3] + codes[2] % 2 - codes[9] % 3 / 2;
  return {
    ...Object.fromEntries(numbers.map((number, at) => [`number${at}`, number])),
    ...Object.fromEntries(codes.map((code, at) => [`category${at}`, `c${code}`])),
    label: score + random.normal() > 0 ? "yes" : "no",
  };
}

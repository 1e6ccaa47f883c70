import assert from "node:assert/strict";
import { listSourceFiles } from "../../lib/base/source-files.ts";
import type { Task } from "../../lib/dag/task.ts";
import { readReadings } from "../../tasks/activity/read.ts";
import { readShotLog } from "../../tasks/nba/read.ts";
import { readTicketFiles } from "../../tasks/parking/read.ts";
import { readEvents, readVenues } from "../../tasks/taxi/events/read.ts";
import { readWeather } from "../../tasks/taxi/weather/read.ts";
import { readZones } from "../../tasks/taxi/zones.ts";
import { RESAVINGS, type Sample } from "../support/resavings.ts";
import { Sandbox } from "../support/sandbox.ts";
import { TaskRunner } from "../support/task-runner.ts";
import { TaxiRunner } from "../tasks/taxi/support.ts";
import { SAMPLES } from "./resaved-samples.ts";

const [CLEAN, ...WAYS] = Object.keys(RESAVINGS);

function save(box: Sandbox, sample: Sample, way: string) {
  const { files, options, rejected = 0 } = RESAVINGS[way](sample);
  const folder = crypto.randomUUID();
  for (const [name, contents] of Object.entries(files)) box.write(`${folder}/${name}`, contents);
  return { source: box.path(folder), options, rejected };
}

function flagsOf(options: Record<string, string[]> = {}) {
  return Object.entries(options).flatMap(([option, names]) => [`--${option}`, names.join()]);
}

/** Without empty cells, since a column that is empty throughout may be there or not. */
function filledCells(table: { rows(): object[] }) {
  return table.rows().map((row) => Object.fromEntries(Object.entries(row).filter(([, cell]) => cell !== null)));
}

async function assertSameInAllWays(ways: readonly string[], outcomeOf: (way: string) => Promise<unknown>) {
  const expected = await outcomeOf(CLEAN);
  const faults = [];
  for (const way of ways) {
    try {
      assert.deepEqual(await outcomeOf(way), expected);
    } catch (error) {
      faults.push(`${way}: ${(error as Error).message.slice(0, 600)}`);
    }
  }
  assert.equal(faults.length, 0, faults.join("\n\n"));
}

const SOURCES: [keyof typeof SAMPLES, Task][] = [
  ["tickets", readTicketFiles],
  ["shots", readShotLog],
  ["readings", readReadings],
];
for (const [name, task] of SOURCES) {
  Deno.test(`${name} read the same however they were saved`, async () => {
    using runner = new TaskRunner();
    await assertSameInAllWays(WAYS, async (way) => {
      const { source, options = {}, rejected } = save(runner, SAMPLES[name], way);
      const { table, readings, rejects } = await runner.run(task, { source, options });
      assert.deepEqual([(table ?? readings).numRows, rejects.numRows], [SAMPLES[name].rows.length, rejected]);
      return filledCells(table ?? readings);
    });
  });
}

const BESIDE: [keyof typeof SAMPLES, Task][] = [
  ["weather", readWeather],
  ["stations", readWeather],
  ["events", readEvents],
  ["venues", readVenues],
  ["zones", readZones],
];
for (const [name, task] of BESIDE) {
  Deno.test(`the ${name} beside the trips read the same however they were saved`, async () => {
    using runner = new TaskRunner();
    const weather = save(runner, SAMPLES.weather, CLEAN).source;
    await assertSameInAllWays(WAYS, async (way) => {
      const { source, options } = save(runner, SAMPLES[name], way);
      const files = name === "stations" ? { source: weather, stations: source } : { source };
      const output = await runner.run(task, { ...files, options: { [name]: options } });
      return Array.isArray(output) ? output : filledCells(output);
    });
  });
}

Deno.test("trips give the same demand however they were saved", async () => {
  using runner = new TaxiRunner();
  await assertSameInAllWays(WAYS, async (way) => {
    const { source, options, rejected } = save(runner, SAMPLES.trips, way);
    const { demand, trips } = await runner.demandOf(listSourceFiles(source), options);
    assert.deepEqual([trips.read, trips.rejected], [SAMPLES.trips.rows.length + rejected, rejected]);
    return demand.rows();
  });
});

const QUICK = ["--trees", "5", "--max-depth", "4"];
const WORKFLOWS = [
  { name: "nyc-county", sample: SAMPLES.tickets, flags: [...QUICK, "--folds", "2"], counts: "rows" },
  { name: "parking-stats", sample: SAMPLES.tickets, flags: [], counts: "rows" },
  { name: "nba-zones", sample: SAMPLES.shots, flags: ["--players", "José Uno,René Due"] },
  { name: "taxi-demand", sample: SAMPLES.trips, flags: QUICK, counts: "trips", beside: BESIDE.slice(0, 4) },
  { name: "activity-stream", sample: SAMPLES.readings, flags: [...QUICK, "--rate", "0"] },
];

/** What depends on the clock or on the runs before. A model's version also covers the names of its empty columns. */
const INCIDENTAL = /latency|PerSecond|Ms$|^(promoted|champion|version)$/;

// The tests above read every form. These follow two forms to the results, or with QUIVER_TEST_RESAVED=all each one.
const FOLLOWED = Deno.env.get("QUIVER_TEST_RESAVED") === "all" ? WAYS : ["xlsx", "other headers"];

for (const { name, sample, flags, counts, beside = [] } of WORKFLOWS) {
  Deno.test(`${name} gives the same results from its files saved another way`, async () => {
    using box = new Sandbox();
    await assertSameInAllWays(FOLLOWED, async (way) => {
      const { source, options, rejected } = save(box, sample, way);
      const others = beside.map(([param]) => ({ param, ...save(box, SAMPLES[param], way) }));
      const besideOptions = Object.fromEntries(others.map(({ param, options }) => [param, options]));
      const { results } = await box.json(
        ...["run", name, "--source", source, ...flags],
        ...flagsOf(options),
        ...others.flatMap(({ param, source }) => [`--${param}`, source]),
        ...others.length > 0 ? ["--read-beside", JSON.stringify(besideOptions)] : [],
      );
      if (counts) { for (const count of ["read", "rejected"]) results[counts][count] -= rejected; }
      return JSON.parse(JSON.stringify(results, (key, value) => INCIDENTAL.test(key) ? undefined : value));
    });
  });
}

Deno.test("a model trained on one export scores another export of the same tickets alike", async () => {
  using box = new Sandbox();
  const { source } = save(box, SAMPLES.tickets, CLEAN);
  await box.json("run", "nyc-county", "--source", source, ...QUICK, "--folds", "2", "--no-stream");
  await assertSameInAllWays(FOLLOWED, async (way) => {
    const { source, options } = save(box, SAMPLES.tickets, way);
    const { code, stdout, stderr } = await box.quiver("predict", "nyc-county", source, ...flagsOf(options));
    assert.equal(code, 0, stderr);
    assert.equal(stdout.trimEnd().split("\n").length, 1 + SAMPLES.tickets.rows.length);
    // The id is repeated as the file spells it, so that it joins back.
    return stdout.replace(/^(".*?"|[^,]*),/gm, "");
  });
});

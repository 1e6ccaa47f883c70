import assert from "node:assert/strict";
import { globSync } from "node:fs";
import { join } from "node:path";
import pl from "nodejs-polars";
import { task } from "quiver";
import { SAMPLE_MONTHS, tripsOf } from "../../tasks/taxi/synthetic.ts";
import { countOutputs, countTrips } from "../../tasks/taxi/trips/count.ts";
import { countOnCluster, type TripFile } from "../../tasks/taxi/trips/spark/count-file.ts";
import { Sandbox } from "../support/sandbox.ts";
import type { TestCluster } from "../support/spark.ts";
import { TaskRunner } from "../support/task-runner.ts";

const PLAIN = Array.from(
  { length: 60 },
  (_, at) => `4/${at % 3 + 1}/2014 ${at % 24}:05:00,2014-04-03 10:00:00,40.745,-73.985,40.7,-74,,a`,
);
const MESSY = [
  '\ufeff"Date/Time", dropoff_datetime,Lat,Lon,End_Lat,End_Lon,PULocationID,note',
  "",
  ...PLAIN,
  '"2014-04-02 01:00:00","2014-04-02 01:00:00","40.755","-73.995",40.7,-74,,"b",,',
  "2014-04-02 01:00:00,2014-04-03 01:00:01,0,0,40.7,-74,74,c",
  "2014-04-02 01:00:00,2014-04-02 00:59:59,0,0,40.7,-74,74.5,c",
  "2014-04-02T01:00:00.5,,44,-70,,,,c",
  '2014-04-02 02:00:00,,40.7,-74,,,,"with, comma"',
  '2014-04-02 02:00:00,,40.7,-74,,,,"on two\nlines"',
  "4/2/2014 3:00 PM,2014-04-31 00:00:00, 40.7 ,-7.4e1,NA,NA,,d",
  "2014-04-02 04:00:00,2014-02-30 00:00:00,40.7,-74,40.7,-74,,d",
  ",,40.7,-74,,,,no date",
  "2014-02-30 00:00:00,,40.7,-74,,,,no such day",
  "2014-04-02 05:00:00,,40.7",
  ...PLAIN,
].join("\r\n");

export async function taxiSteps(t: Deno.TestContext, { url: spark, own }: TestCluster) {
  await t.step("a file's trips are cleaned and counted as in a local run", async () => {
    using box = new TaskRunner();
    const times = ["2014-04-02 01:00:00", "2014-04-02 02:30:00", "2014-04-02 02:40:00", null];
    const places = { Lat: [40.745, NaN, 40.755, 40.7], Lon: [-73.985, -74, -73.995, -74] };
    const parquet = (name: string, pickup_datetime: unknown, type: pl.DataType) => {
      const frame = pl.DataFrame({ pickup_datetime, ...places }).withColumns(pl.col("Lat").cast(type));
      frame.writeParquet(box.path(name));
      return [box.path(name), "parquet"] as const;
    };
    const files: (readonly [string, TripFile["form"]])[] = [
      [box.write("messy [1].csv", MESSY), "text"],
      parquet("typed.parquet", times.map((time) => time && new Date(`${time}Z`)), pl.Float32),
      parquet("text.parquet", times, pl.Float64),
    ];
    for (const [path, form] of files) {
      const run = (_: object, context: never) => countOnCluster({ spark, path, form }, {}, context);
      const there = await box.run(task({ inputs: {}, output: countOutputs, run } as never), {});
      const here = await box.run(countTrips, { file: path, options: {} });
      assert.ok(here.counts.numRows > 0);
      assert.deepEqual(there.tally, here.tally, path);
      assert.deepEqual(there.counts.rows(), here.counts.rows(), path);
      assert.deepEqual(there.rejects.values("reason").sort(), here.rejects.values("reason").sort(), path);
    }
  });

  await t.step("taxi-demand --spark gives the local results, though an executor is killed in mid-job", async () => {
    using box = new Sandbox();
    box.write("trips/month.csv", tripsOf(SAMPLE_MONTHS[0], 1));
    box.write("trips/README.md", "Synthetic trips.");
    const flags = [
      "run",
      "taxi-demand",
      "--source",
      "trips",
      "--trees",
      "2",
      "--max-depth",
      "2",
      "--districts",
      "40.75_-73.99",
    ];
    const killer = own && killExecutorInJob(own.folder);
    const there = await box.json(...flags, "--spark", spark).finally(() => killer?.stop());
    assert.ok(!killer || killer.hasKilled);
    const here = await box.json(...flags);
    for (const name of ["trips", "districts", "rmse"]) assert.deepEqual(there.results[name], here.results[name]);
    assert.ok(here.results.rmse.linear > 0);
  });
}

/** Four listings and a look at the header open the month's file. The executor that opens it next is counting. */
function killExecutorInJob(folder: string) {
  const logs = globSync(join(folder, "work/*/*/stderr"));
  const killer = { hasKilled: false, stop: () => clearInterval(timer) };
  const timer = setInterval(() => {
    const openings = logs.flatMap((path) => {
      const log = Deno.readTextFileSync(path);
      const pid = Number(/process name: (\d+)@/.exec(log)?.[1]);
      return [...log.matchAll(/Running task .*TID (\d+)\)\n(?:(?!.*Running task).*\n)*?.*Reading File.*month\.csv/g)]
        .map(([, task]) => ({ pid, task: Number(task) }));
    });
    if (openings.length < 6) return;
    Deno.kill(openings.sort((a, b) => b.task - a.task)[0].pid, "SIGKILL");
    killer.hasKilled = true;
    killer.stop();
  }, 50);
  return killer;
}

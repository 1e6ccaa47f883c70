import assert from "node:assert/strict";
import type { Table } from "quiver";
import { Timeline } from "../../../tasks/taxi/features/timeline.ts";
import { weatherFeatures } from "../../../tasks/taxi/features/weather.ts";
import { startOfDay } from "../../../tasks/taxi/hours.ts";
import { fillWeather } from "../../../tasks/taxi/weather/fill.ts";
import { readWeather } from "../../../tasks/taxi/weather/read.ts";
import { TaxiRunner } from "./support.ts";

const periods = [{ first: startOfDay("2014-04-01"), last: startOfDay("2014-04-02") + 23 }];

// From south to north: A, B, C, D, E, F. B has no TMAX on the first day, and only F has readings on the second.
const DAILY = `STATION,DATE,PRCP,TMAX
F,2014-04-01,0.5,90
F,2014-04-02,0.1,-9999
A,2014-04-01,0,-9999
B,2014-04-01,0,
C,2014-04-01,0,50
D,2014-04-01,0,53
E,2014-04-01,0,59
G,1999-01-01,0,8
`;
const STATIONS = `id,latitude,longitude\n${[..."ABCDEF"].map((id, at) => `GHCND:${id},40.${at + 1},-74\n`).join("")}`;

async function filledWeather(runner: TaxiRunner, daily: string, stations?: string) {
  const readings = await runner.run(readWeather, {
    source: runner.write("daily.csv", daily),
    stations: stations && runner.write("stations.csv", stations),
  });
  return await runner.run(fillWeather, { readings, periods });
}

function at(weather: Table, station: string, measure: string) {
  return weather.rows().filter((row) => row.station === station).map((row) => row[measure]);
}

Deno.test("a gap takes the mean of the three nearest stations with a value, else the overall mean", async () => {
  using runner = new TaxiRunner();
  const weather = await filledWeather(runner, DAILY, STATIONS);
  assert.deepEqual(at(weather, "A", "max_temperature"), [54, 52, 52]);
  assert.deepEqual(at(weather, "A", "precipitation").slice(0, 2), [0, 0.1]);
  assert.deepEqual(at(weather, "G", "precipitation"), []);
});

Deno.test("coordinates in the weather files do as well as a list of stations", async () => {
  using runner = new TaxiRunner();
  const daily = DAILY.replace("STATION,", "STATION,LATITUDE,LONGITUDE,")
    .replace(/^([A-G]),/gm, (_, id) => `${id},40.${"ABCDEFG".indexOf(id) + 1},-74,`);
  assert.equal(at(await filledWeather(runner, daily), "A", "max_temperature")[0], 54);
});

Deno.test("without coordinates a gap takes the day's mean, and the summary asks for --stations", async () => {
  using runner = new TaxiRunner();
  assert.equal(at(await filledWeather(runner, DAILY), "A", "max_temperature")[0], 63);
  assert.match(runner.notes.join(), /--stations/);
});

Deno.test("each station gives its own set of features, without the measures that none reports", async () => {
  using runner = new TaxiRunner();
  const columns = weatherFeatures(new Timeline(periods), await filledWeather(runner, DAILY, STATIONS));
  assert.equal(Object.keys(columns).length, 6 * 2);
  assert.deepEqual([...columns.precipitation_at_F.slice(23, 25)], [0.5, 0.1]);
});

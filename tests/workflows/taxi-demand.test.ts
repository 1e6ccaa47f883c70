import assert from "node:assert/strict";
import { Random } from "../../lib/base/random.ts";
import { openRegistry } from "../../lib/models/registry.ts";
import { openTable } from "../../lib/table/table.ts";
import { formatHour, startOfDay } from "../../tasks/taxi/hours.ts";
import { startHttpServer } from "../support/http-server.ts";
import { realData, testOnRealData } from "../support/needs.ts";
import { Sandbox, statuses } from "../support/sandbox.ts";

const QUICK = ["--trees", "5", "--max-depth", "4"];

/** A week of Uber's layout in three cells, busier by day than by night. */
function week(firstDay: string, seed = 1) {
  const random = new Random(seed, startOfDay(firstDay));
  let csv = "Date/Time,Lat,Lon\n";
  for (let hour = 0; hour < 168; hour++) {
    const trips = 1 + random.below(3) + (hour % 24 > 8 ? 9 : 0);
    for (let trip = 0; trip < trips; trip++) csv += `${formatHour(startOfDay(firstDay) + hour)},40.7${trip % 3},-74\n`;
  }
  return csv;
}

function near(actual: number, expected: number) {
  assert.ok(Math.abs(actual - expected) < 0.0005, `${actual} is not ${expected}`);
}

Deno.test("on the synthetic sample the models beat the baselines, and the saved one repeats the forecast", async () => {
  using box = new Sandbox();
  const { code, stdout, stderr } = await box.quiver(
    "run",
    "taxi-demand",
    "--districts",
    "40.75_-73.99",
    ...QUICK,
    "--json",
  );
  assert.equal(code, 0, stderr);
  const { stages, results: { rmse, synthetic, forecastHour, districts, models } } = JSON.parse(stdout);
  assert.ok(Math.max(rmse.forest, rmse.linear) < Math.min(rmse.lastHour, rmse.lastWeek), JSON.stringify(rmse));
  assert.deepEqual([synthetic, forecastHour], [true, "2024-06-01 00:00"]);
  assert.match(stderr, /The data is synthetic/);

  const { outputs } = stages.find(({ name }: { name: string }) => name === "report");
  const { model, version } = await openRegistry(undefined, box.home).load("taxi-demand-40.75_-73.99");
  assert.deepEqual(models, { "taxi-demand-40.75_-73.99": version });
  assert.deepEqual(model.score(openTable(outputs.forecasts)).predicted, [districts[0].forecast]);
});

Deno.test("a new file is counted alone, and a geocoder is asked once for each address", async () => {
  using box = new Sandbox();
  const askedAt: number[] = [];
  await using geocoder = await startHttpServer((_, response) => {
    askedAt.push(performance.now());
    response.end('[{"lat":40.7,"lon":-74}]');
  });
  box.write("trips/1.csv", week("2014-04-01"));
  box.write(
    "events.csv",
    "start_time,address\n2014-04-03 19:00,1 Main St\n2014-04-04 19:00,1 Main St\n2014-04-05 19:00,1 Oak St\n2014-04-09 19:00,2 Elm St\n",
  );
  const run = () =>
    box.json(
      ...["run", "taxi-demand", "--source", "trips", "--districts", "all", ...QUICK],
      ...["--events", "events.csv", "--geocoder", `${geocoder.url}/?q={address}`],
    );
  const { results } = await run();
  assert.deepEqual(results.districts.map(({ id }: { id: string }) => id), [
    "40.70_-74.00",
    "40.71_-74.00",
    "40.72_-74.00",
  ]);
  assert.equal(results.rmse.lastWeek, null);

  box.write("trips/2.csv", week("2014-04-08"));
  const second = statuses(await run());
  assert.deepEqual([second["count[1.csv]"], second["count[2.csv]"]], ["cached", "ran"]);
  assert.deepEqual(geocoder.requests.map(({ url }) => url), [
    "/?q=1%20Main%20St",
    "/?q=1%20Oak%20St",
    "/?q=2%20Elm%20St",
  ]);
  assert.ok(askedAt[1] - askedAt[0] >= 990, "at most one request a second");
});

Deno.test("too few trips for a model still give their counts, and a test day outside them is refused", async () => {
  using box = new Sandbox();
  box.write("trips.csv", "pickup_datetime,PULocationID\n2016-07-10 06:56:05,74\n2016-07-10 10:50:18,74\n");
  const { results } = await box.json("run", "taxi-demand", "--source", "trips.csv");
  assert.deepEqual(results.districts, [{ id: "74", pickups: 2, model: null, rmse: null, mpe: null, forecast: null }]);
  const late = await box.quiver("run", "taxi-demand", "--source", "trips.csv", "--test-from", "2020-01-01");
  assert.equal(late.code, 1);
  assert.match(late.stdout + late.stderr, /the trips run from 2016-07-10 06:00 to 2016-07-10 10:00/);
});

Deno.test("a folder may hold a README, an empty part and a last few hours long after the rest", async () => {
  using box = new Sandbox();
  box.write("trips/1.csv", week("2014-04-01"));
  box.write("trips/2.csv", "Date/Time,Lat,Lon\n2014-06-01 00:10,40.7,-74\n2014-06-01 01:10,40.7,-74\n");
  box.write("trips/3.csv", "");
  box.write("trips/README.md", "# Trips\n");
  const { results } = await box.json(
    "run",
    "taxi-demand",
    "--source",
    "trips",
    "--districts",
    "40.70_-74.00",
    ...QUICK,
  );
  assert.equal(results.forecastHour, "2014-06-01 02:00");
  assert.equal(typeof results.districts[0].forecast, "number");

  const empty = await box.quiver("run", "taxi-demand", "--source", "trips/3.csv");
  assert.equal(empty.code, 1);
  assert.match(empty.stdout + empty.stderr, /3.csv is empty/);
});

const UBER_PICKUPS = {
  "40.78_-73.95": 22_606,
  "40.74_-73.98": 31_558,
  "40.76_-73.96": 17_249,
  "40.74_-73.99": 84_852,
  "40.80_-73.95": 2_233,
  "40.73_-74.01": 32_467,
  "40.77_-73.92": 1_708,
  "40.76_-73.93": 1_128,
  "40.78_-73.99": 5_955,
  "40.72_-73.94": 2_876,
};

testOnRealData(
  "on Uber's 2014 pickups the counts and baselines match pandas, and June's RMSE is 4.05 or less",
  async () => {
    using box = new Sandbox();
    const { results: { trips, districts, rmse } } = await box.json(
      ...["run", "taxi-demand", "--source", realData("taxi/uber-2014"), "--test-from", "2014-06-01", ...QUICK],
      ...["--districts", Object.keys(UBER_PICKUPS).join(), "--events", realData("taxi/events.csv")],
      ...["--weather", realData("weather/daily"), "--stations", realData("weather/stations.csv")],
    );
    assert.deepEqual([trips.read, trips.kept], [1_880_795, 1_880_795]);
    assert.deepEqual(
      districts.map(({ id, pickups }: { id: string; pickups: number }) => [id, pickups]),
      Object.entries(UBER_PICKUPS),
    );
    near(rmse.lastHour, 5.763);
    near(rmse.lastWeek, 5.591);
    assert.ok(Math.min(rmse.forest, rmse.linear) <= 4.05, JSON.stringify(rmse));
  },
);

testOnRealData("the 2022 Parquet months run by zone, without their stray dates", async () => {
  using box = new Sandbox();
  const { results: { trips, districts, rmse, forecastHour } } = await box.json(
    ...["run", "taxi-demand", "--source", realData("taxi/green-2022"), "--districts", "74", ...QUICK],
    ...["--zones", realData("taxi/zone-centroids.csv")],
  );
  // Two trips are dated 2009, three 31 December 2021, and one 1 April 2022.
  assert.deepEqual([trips.read, trips.strayDate, districts[0].pickups], [210_431, 6, 32_679]);
  assert.equal(forecastHour, "2022-04-01 00:00");
  assert.ok(rmse.linear < rmse.lastHour);
});

import assert from "node:assert/strict";
import * as fc from "fast-check";
import { cellAt, codeOf, describeDistrict, idOf, NO_DISTRICT } from "../../../tasks/taxi/districts.ts";
import { formatHour, startOfDay } from "../../../tasks/taxi/hours.ts";
import { type Periods, periodsOf } from "../../../tasks/taxi/periods.ts";
import { type CountTable, forEachCount } from "../../../tasks/taxi/trips/counts.ts";
import { readZones } from "../../../tasks/taxi/zones.ts";
import { realData, testOnRealData } from "../../support/needs.ts";
import { TaxiRunner } from "./support.ts";

function linesOf(demand: CountTable) {
  const lines: string[] = [];
  forEachCount(demand, (hour, code, ...counts) => lines.push(`${formatHour(hour)} ${idOf(code)} ${counts.join("/")}`));
  return lines;
}

function spans(periods: Periods) {
  return periods.map(({ first, last }) => `${formatHour(first).slice(0, 10)} ${formatHour(last).slice(0, 10)}`);
}

Deno.test("a cell is the coordinates as written, rounded to two decimals with halves away from zero", () => {
  const degrees = (least: number) =>
    fc.tuple(fc.integer({ min: least, max: least + 199 }), fc.constantFrom(0, 49, 50, 51, 99));
  fc.assert(
    fc.property(degrees(4000), degrees(7300), (north, west) => {
      const written = ([hundredths, rest]: [number, number]) => Number(`${hundredths * 100 + rest}e-4`);
      const rounded = ([hundredths, rest]: [number, number]) => ((hundredths + Number(rest >= 50)) / 100).toFixed(2);
      const code = cellAt(written(north), -written(west));
      assert.equal(idOf(code), `${rounded(north)}_-${rounded(west)}`);
      assert.equal(codeOf(idOf(code)), code);
    }),
    { seed: 1, numRuns: 1000 },
  );
  for (const [latitude, longitude] of [[0, 0], [-73.99, 40.74], [36.1, -115.2], [NaN, -74]]) {
    assert.equal(cellAt(latitude, longitude), NO_DISTRICT);
  }
});

Deno.test("a cell's neighbours are the eight around it, and a zone's the eight nearest", async () => {
  assert.deepEqual(describeDistrict(codeOf("40.8_-74"), []).neighbours.map(idOf), [
    ...["40.79_-73.99", "40.79_-74.00", "40.79_-74.01", "40.80_-73.99"],
    ...["40.80_-74.01", "40.81_-73.99", "40.81_-74.00", "40.81_-74.01"],
  ]);
  using runner = new TaxiRunner();
  const inLine = Array.from({ length: 11 }, (_, at) => `${at + 1},190000,${40.5 + at / 100},-74\n`).join("");
  // Zone 12 is in two parts, whose mean lies beside zone 1.
  const source = runner.write(
    "zones.csv",
    `LocationID,lat,latitude,longitude\n${inLine}12,1,40.3,-74\n12,1,40.69,-74\n`,
  );
  assert.deepEqual(describeDistrict(1, await runner.run(readZones, { source })).neighbours, [12, 2, 3, 4, 5, 6, 7, 8]);
});

Deno.test("files are added up by district and hour, and every trip that is left out is counted", async () => {
  using runner = new TaxiRunner();
  const header = "tpep_pickup_datetime,tpep_dropoff_datetime,PULocationID,DOLocationID\n";
  const { demand, trips } = await runner.demandIn(
    header + "2022-01-31 22:10:00,2022-01-31 23:05:00,74,75\n".repeat(20) +
      "2022-01-31 23:50:00,2022-02-01 00:10:00,74,74\n" +
      "2022-01-31 23:00:00,2022-01-31 22:00:00,74,75\n" +
      "2022-01-31 23:00:00,2022-01-31 23:10:00,,75\n" +
      "2009-01-01 00:00:00,2009-01-01 00:10:00,74,75\n",
    header + "2022-02-01 00:30:00,2022-02-01 00:40:00,74,\n".repeat(200) + "2022-01-31 23:59:00,,74,75\n",
  );
  assert.deepEqual(trips, { read: 225, kept: 223, rejected: 0, invalidPlace: 1, strayDate: 1 });
  assert.deepEqual(linesOf(demand), [
    "2022-01-31 22:00 74 20/0",
    "2022-01-31 23:00 74 3/0",
    "2022-01-31 23:00 75 0/20",
    "2022-02-01 00:00 74 200/1",
  ]);
  assert.match(runner.notes.join(), /Left out 202 drop-offs/);
});

Deno.test("a trickle of wrong dates does not lengthen a period, and a quiet day or a missing month does not end it", () => {
  const days = (from: string, count: number, trips: number) =>
    Array.from({ length: count }, (_, day): [number, number] => [startOfDay(from) + 24 * day + 12, trips]);
  const file = [
    ...days("2018-01-01", 10, 5000),
    ...days("2018-01-11", 1, 10),
    ...days("2018-01-13", 19, 5000),
    ...days("2018-02-01", 50, 3),
    ...days("2018-06-01", 3, 4000),
    ...days("2088-01-24", 1, 60),
  ];
  assert.deepEqual(spans(periodsOf(new Map(file))), ["2018-01-01 2018-01-31", "2018-06-01 2018-06-03"]);
});

Deno.test("a file that does not say where trips began is refused by name", async () => {
  using runner = new TaxiRunner();
  const file = runner.write("fares.csv", "pickup_datetime,fare\n2022-01-01 10:00:00,5\n");
  await assert.rejects(runner.demandOf([file]), /fares\.csv does not say where trips began/);
});

// Counted with Python's csv module: the data rows, and those with a pickup near New York.
const LAYOUTS = {
  "green_tripdata_2013-08.csv": [98, 2],
  "yellow_tripdata_2009-01.csv": [98, 98],
  "yellow_tripdata_2010-01.csv": [98, 96],
  "yellow_tripdata_2014-01.csv": [98, 96],
  "yellow_tripdata_2015-07.csv": [99, 97],
  "yellow_tripdata_2016-07.csv": [99, 99],
};

testOnRealData("six generations of TLC files are read with the right counts", async () => {
  using runner = new TaxiRunner();
  for (const [file, [read, kept]] of Object.entries(LAYOUTS)) {
    const { trips } = await runner.demandOf([realData(`taxi/layouts/${file}`)]);
    assert.deepEqual(trips, { read, kept, rejected: 0, invalidPlace: read - kept, strayDate: 0 }, file);
  }
});

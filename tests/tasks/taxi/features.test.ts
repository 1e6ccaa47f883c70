import assert from "node:assert/strict";
import { Random } from "../../../lib/base/random.ts";
import { codeOf, describeDistrict } from "../../../tasks/taxi/districts.ts";
import { calendarOf } from "../../../tasks/taxi/features/calendar.ts";
import { featuresOf } from "../../../tasks/taxi/features/features.ts";
import { Timeline } from "../../../tasks/taxi/features/timeline.ts";
import { dateOf, formatHour, startOfDay } from "../../../tasks/taxi/hours.ts";
import { TaxiRunner } from "./support.ts";

const HEADER = "pickup_datetime,dropoff_datetime,pickup_latitude,pickup_longitude,dropoff_latitude,dropoff_longitude\n";
const [HERE, NEXT_DOOR, FAR] = ["40.75,-73.99", "40.76,-73.98", "40.64,-73.78"];
const DISTRICT = describeDistrict(codeOf("40.75_-73.99"), []);
const START = startOfDay("2014-04-01");

function trip(hour: number, from: string, to: string, hours = 0) {
  return `${formatHour(START + hour)},${formatHour(START + hour + hours)},${from},${to}\n`;
}

/** Some trips end hours later, and some are dated as ending before they began. */
function randomTrips(from: number, to: number, seed: number) {
  const random = new Random(seed);
  const place = () => [HERE, NEXT_DOOR, FAR][random.below(3)];
  return Array.from(
    { length: (to - from) * 6 },
    () => trip(from + random.below(to - from), place(), place(), random.below(5) - 2),
  )
    .join("");
}

Deno.test("changing the trips from an hour on leaves the features up to that hour unchanged", async () => {
  using runner = new TaxiRunner();
  for (const cut of [30, 200, 333]) {
    const past = HEADER + trip(0, HERE, HERE) + randomTrips(0, cut, 1);
    const one = await featuresOf(DISTRICT, await runner.demandIn(past + randomTrips(cut, 400, 2)));
    const other = await featuresOf(
      DISTRICT,
      await runner.demandIn(
        past + [HERE, NEXT_DOOR].map((place) => trip(cut, place, place).repeat(40)).join("") + randomTrips(cut, 450, 3),
      ),
    );
    assert.deepEqual(Object.keys(other.columns), Object.keys(one.columns));
    for (const [name, values] of Object.entries(one.columns)) {
      assert.deepEqual(other.columns[name].slice(0, cut + 1), values.slice(0, cut + 1), name);
      if (/_[14]h$|pace/.test(name)) assert.notEqual(other.columns[name][cut + 1], values[cut + 1], name);
    }
  }
});

Deno.test("recent counts cover the district, its neighbours and the city, with empty hours as zero", async () => {
  using runner = new TaxiRunner();
  const trips = trip(0, HERE, FAR) + trip(2, HERE, NEXT_DOOR, 3) + trip(3, NEXT_DOOR, HERE) + trip(5, FAR, HERE) +
    trip(5, HERE, FAR).repeat(2);
  const { pickups, columns } = await featuresOf(DISTRICT, await runner.demandIn(HEADER + trips));
  assert.deepEqual([...pickups.slice(0, -1)], [1, 0, 1, 0, 0, 2]);
  const coming = Object.entries(columns).filter(([name]) => /_[14]h$/.test(name)).map((
    [name, values],
  ) => [name, values[6]]);
  assert.deepEqual(Object.fromEntries(coming), {
    ...{ district_pickups_1h: 2, district_pickups_4h: 3, district_dropoffs_1h: 1, district_dropoffs_4h: 2 },
    ...{ neighbours_pickups_1h: 0, neighbours_pickups_4h: 1, neighbours_dropoffs_1h: 1, neighbours_dropoffs_4h: 1 },
    ...{ city_pickups_1h: 3, city_pickups_4h: 5, city_dropoffs_1h: 4, city_dropoffs_4h: 5 },
  });
});

Deno.test("no lag reaches across missing months", () => {
  const timeline = new Timeline([{ first: 0, last: 1 }, { first: 5000, last: 5001 }]);
  const series = Float64Array.of(1, 2, 4, 8, 0);
  assert.deepEqual([...timeline.earlier(series, 1)], [NaN, 1, NaN, 4, 8]);
  assert.deepEqual([...timeline.recent(series, 4)], [0, 1, 0, 4, 12]);
});

Deno.test("the calendar knows federal holidays and the days on which they are observed", async () => {
  const timeline = new Timeline([{ first: startOfDay("2021-11-20"), last: startOfDay("2021-12-31") + 5 }]);
  const { holiday, hour, weekday, day_of_year, month } = await calendarOf(timeline);
  const days = [...timeline.hours].filter((_, slot) => holiday[slot]).map((one) =>
    dateOf(one).toISOString().slice(5, 10)
  );
  assert.deepEqual([...new Set(days)], ["11-25", "12-24", "12-25", "12-31"]);
  assert.deepEqual([hour, weekday, day_of_year, month].map((values) => values.at(-1)), [6, 5, 365, 12]);
});

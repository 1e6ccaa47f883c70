import { Random } from "../../lib/base/random.ts";
import { writeSyntheticTickets } from "../../tasks/parking/synthetic/tickets.ts";
import { formatHour, startOfDay } from "../../tasks/taxi/hours.ts";
import { sampleOf } from "../support/resavings.ts";
import { Sandbox } from "../support/sandbox.ts";

const random = new Random(8);
const decimal = (low: number, span: number, digits: number) => (low + span * random.next()).toFixed(digits);
const sometimes = (cell: string) => random.below(12) === 0 ? "" : cell;
/** Past the twelfth, so that the dates show whether the day comes first. */
const hourOf = (hour: number) => formatHour(startOfDay("2014-04-09") + hour);

function invented(header: string, count: number, row: (at: number) => unknown[]) {
  return sampleOf([header, ...Array.from({ length: count }, (_, at) => row(at).join())].join("\n"));
}

function tickets() {
  using box = new Sandbox();
  writeSyntheticTickets(box.path("tickets.csv"), { rows: 300, seed: 8 });
  return sampleOf(box.read("tickets.csv"));
}

/** A small synthetic file of each kind that a bundled workflow reads. */
export const SAMPLES = {
  tickets: tickets(),
  shots: invented("GAME_ID,SHOT_CLOCK,SHOT_DIST,SHOT_RESULT,CLOSE_DEF_DIST,player_name", 200, (at) => [
    `00${21400000 + (at >> 4)}`,
    sometimes(decimal(0, 24, 1)),
    decimal(0, 30, 1),
    random.below(2) ? "made" : "missed",
    decimal(0, 9, 1),
    at % 2 ? "josé uno" : "rené due",
  ]),
  trips: invented("VendorID,pickup_datetime,dropoff_datetime,pickup_longitude,pickup_latitude,fare", 900, (at) => [
    1 + random.below(2),
    `${hourOf(Math.floor(at / 4.5))}:00`,
    sometimes(`${hourOf(Math.floor(at / 4.5) + 1)}:00`),
    decimal(-73.994, 0.008, 4),
    decimal(40.736, 0.015, 4),
    decimal(3, 1500, 2),
  ]),
  weather: invented("STATION,NAME,DATE,PRCP,TMAX,TMIN", 20, (at) => [
    `USW0000${at % 2}`,
    '"PARK, NY US"',
    hourOf(24 * (at >> 1)).slice(0, 10),
    sometimes(decimal(0, 1, 2)),
    60 + random.below(20),
    35 + random.below(20),
  ]),
  stations: invented("id,elevation,latitude,longitude", 4, (at) => [
    `GHCND:USW0000${at}`,
    decimal(1, 40, 1),
    decimal(40.6, 0.3, 4),
    decimal(-74.1, 0.3, 4),
  ]),
  events: invented("start_time,venue,latitude,longitude", 8, (at) => [
    hourOf(24 * at + 19),
    at % 2 ? "Café Hall" : "The Garden",
    at % 2 ? 40.7412 : 40.7505,
    -73.9934,
  ]),
  venues: invented("name,address,latitude,longitude", 4, (at) => [
    ["Café Hall", "The Garden", "Pier", "Dome"][at],
    `${at + 1} Main St`,
    decimal(40.73, 0.03, 4),
    decimal(-74, 0.02, 4),
  ]),
  zones: invented("LocationID,zone,latitude,longitude", 12, (at) => [
    at + 1,
    `Zone ${"ABCDEFGHIJKL"[at]}`,
    decimal(40.6, 0.3, 5),
    decimal(-74.1, 0.3, 5),
  ]),
  readings: invented("Index,Arrival_Time,x,y,z,User,gt", 400, (at) => [
    at,
    1424696633908 + 5 * at,
    decimal(-6 + at % 3, 2, 6),
    decimal(0, 2, 6),
    decimal(7 - at % 3, 2, 6),
    at % 2 ? "a" : "é",
    sometimes(["stand", "sit", "walk"][at % 3]),
  ]),
};

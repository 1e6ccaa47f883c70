import assert from "node:assert/strict";
import type { Table } from "quiver";
import { countEvents, unknownAddresses } from "../../../tasks/taxi/events/count.ts";
import { readEventFeed } from "../../../tasks/taxi/events/feed.ts";
import { geocode } from "../../../tasks/taxi/events/geocode.ts";
import { EVENT_COLUMNS, readEvents, readVenues, VENUE_COLUMNS } from "../../../tasks/taxi/events/read.ts";
import { eventFeatures } from "../../../tasks/taxi/features/events.ts";
import { Timeline } from "../../../tasks/taxi/features/timeline.ts";
import { dateOf, startOfDay } from "../../../tasks/taxi/hours.ts";
import { startHttpServer } from "../../support/http-server.ts";
import { TaxiRunner } from "./support.ts";

const START = startOfDay("2014-04-01");
const periods = [{ first: START, last: START + 30 * 24 - 1 }];

const EVENTS = `start_time,venue,address,latitude,longitude
2014-04-01 20:30,Side Door,,40.7501,-73.9902
2014-04-02T00:00:00Z,,"1 main st",,
2014-04-03 12:00,the park,,,
2014-04-04 12:00,,9 Far Rd,,
2013-04-04 12:00,,8 Old Rd,,
`;
const VENUES = `name,address,latitude,longitude\nHall,1 Main St.,40.75,-73.99\nThe Park,,40.78,-73.97\n`;

async function inputsIn(runner: TaxiRunner, venues?: string) {
  return {
    events: [await runner.run(readEvents, { source: runner.write("events.csv", EVENTS) })],
    venues: venues && await runner.run(readVenues, { source: runner.write("venues.csv", venues) }),
    periods,
    answers: [],
  };
}

function starts(counts: Table) {
  return counts.rows().filter(({ offset }) => offset === 0)
    .map(({ venue, hour, events }) => `${venue} ${(hour as Date).toISOString().slice(5, 13)} ${events}`);
}

Deno.test("events go to the nearest venue, by coordinates, address or name, in New York time", async () => {
  using runner = new TaxiRunner();
  const inputs = await inputsIn(runner, VENUES);
  const counts = await runner.run(countEvents, inputs);
  assert.deepEqual(starts(counts), ["Hall 04-01T20 2", "The Park 04-03T12 1"]);
  assert.deepEqual(counts.head(7).values("offset"), [-3, -2, -1, 0, 1, 2, 3]);
  assert.match(
    runner.notes.join(),
    /3 of 5 events, at 2 venues: 1 .* not dated during the trips, and 1 .* no known place/,
  );
  assert.deepEqual(await runner.run(unknownAddresses, inputs), ["9 Far Rd"]);

  const { events_in_3h_at_Hall: before, events_2h_ago_in_city: after } = eventFeatures(new Timeline(periods), counts, {
    latitude: 40.75,
    longitude: -73.99,
  });
  assert.deepEqual([before.indexOf(2), after.indexOf(2), after.indexOf(1)], [17, 22, 62]);
});

Deno.test("without a list of venues, each event's position is its own venue", async () => {
  using runner = new TaxiRunner();
  const answers = [{ address: "9 Far Rd", position: { latitude: 40.6, longitude: -73.8 } }];
  const counts = await runner.run(countEvents, { ...await inputsIn(runner), answers });
  assert.deepEqual(starts(counts), ["Side Door 04-01T20 1", "9 Far Rd 04-04T12 1"]);
});

Deno.test("2,434 venues stay sparse: seven rows an event, and a few dozen columns a district", async () => {
  using runner = new TaxiRunner();
  const places = Array.from({ length: 2434 }, (_, at) => ({
    venue: "Club",
    address: null,
    latitude: 40.7 + at % 50 / 500,
    longitude: -74 + Math.floor(at / 50) / 500,
  }));
  const events = await runner.table(
    places.map((place, at) => ({ start: dateOf(START + 5 + at % 700), ...place })),
    EVENT_COLUMNS,
  );
  const venues = await runner.table(places, VENUE_COLUMNS);
  const counts = await runner.run(countEvents, { events: [events], venues, periods, answers: [] });
  assert.deepEqual([counts.numRows, counts.categories("venue").levels.length], [2434 * 7, 2434]);
  const columns = eventFeatures(new Timeline(periods), counts, { latitude: 40.75, longitude: -73.95 });
  assert.equal(Object.keys(columns).length, 42);
  assert.equal(columns.events_now_in_city.reduce((sum, count) => sum + count), 2434);
});

const FED = [1, 2, 3].map((day) => ({
  datetime_local: `2014-04-0${day}T19:00:00`,
  venue: { name: "Hall", location: { lat: 40.75, lon: -73.99 } },
  performers: [{ name: "Someone" }],
}));

function feedServer() {
  return startHttpServer((request, response) => {
    const { pathname, searchParams } = new URL(request.url!, "http://127.0.0.1");
    const at = Number(searchParams.get("at"));
    const next = at < 2 ? `${pathname}?at=${at + 1}` : null;
    if (pathname === "/header" && next) response.setHeader("link", `</first>; rel="first", <${next}>; rel="next"`);
    const pages: Record<string, unknown> = {
      "/page": { events: FED.slice(2 * at - 2, 2 * at) },
      "/offset": FED.slice(at, at + 2),
      "/link": { results: [FED[at]], next },
      "/header": [FED[at]],
      "/stuck": FED,
      "/away": { data: FED, links: { next: "http://127.0.0.1:1/" } },
    };
    response.end(pathname in pages ? JSON.stringify(pages[pathname]) : "<html>");
  });
}

Deno.test("a feed is read to its end, by page, by offset, or by links in the body or the header", async () => {
  using runner = new TaxiRunner();
  await using server = await feedServer();
  for (const path of ["/page?at={page}", "/offset?at={offset}", "/link", "/header"]) {
    const events = await runner.run(readEventFeed, { address: server.url + path });
    const place = { venue: "Hall", address: null, latitude: 40.75, longitude: -73.99 };
    assert.deepEqual(
      events.rows(),
      FED.map((event) => ({ start: new Date(`${event.datetime_local}Z`), ...place })),
      path,
    );
  }
});

Deno.test("a feed that never ends, leads to another server or is no JSON is refused", async () => {
  using runner = new TaxiRunner();
  await using server = await feedServer();
  const read = (path: string) => runner.run(readEventFeed, { address: server.url + path });
  await assert.rejects(read("/stuck?at={page}"), /repeats a page/);
  await assert.rejects(read("/away"), /another server/);
  await assert.rejects(read("/login"), /did not answer with JSON/);
});

Deno.test("a geocoder gets the address as text, may be busy, and may answer in either layout", async () => {
  using runner = new TaxiRunner();
  const replies = [
    [{ lat: "40.7", lon: "-73.9" }],
    { features: [{ geometry: { coordinates: [-73.9, 40.7] } }] },
    [],
    {},
  ];
  await using server = await startHttpServer((_, response) => {
    if (server.requests.length === 1) response.writeHead(429, { "retry-after": "0" }).end();
    else response.end(JSON.stringify(replies.shift()));
  });
  const address = "5th & Main #2/3 {key}";
  const ask = async () =>
    (await runner.run(geocode, { address, geocoder: `${server.url}/?q={address}&limit=1` })).position;
  const position = { latitude: 40.7, longitude: -73.9 };
  assert.deepEqual([await ask(), await ask(), await ask()], [position, position, null]);
  assert.deepEqual([...new URL(server.requests[1].url!, server.url).searchParams], [["q", address], ["limit", "1"]]);
  await assert.rejects(ask(), /neither GeoJSON/);
});

Deno.test("a geocoder's 404 means not found, unless it is a web page", async () => {
  using runner = new TaxiRunner();
  await using server = await startHttpServer(({ url }, response) =>
    url!.startsWith("/wrong")
      ? response.writeHead(404, { "content-type": "text/html" }).end("<p>")
      : response.writeHead(404).end(url!.startsWith("/json") ? '{"error": "Unable to geocode"}' : "")
  );
  const ask = (path: string) =>
    runner.run(geocode, { address: "Nowhere", geocoder: `${server.url}${path}?q={address}` });
  assert.deepEqual([(await ask("/json")).position, (await ask("/empty")).position], [null, null]);
  await assert.rejects(ask("/wrong"), /404 with a web page/);
});

Deno.test("a feed that pages by a token is read to its end, or says why it cannot be", async () => {
  using runner = new TaxiRunner();
  const read = async (query: string, parameter: string, paging: (token: string | null) => object) => {
    await using server = await startHttpServer(({ url }, response) => {
      const token = new URL(url!, "http://127.0.0.1").searchParams.get(parameter);
      const at = token === null ? 0 : Number(token.split("+/=")[1]);
      response.end(JSON.stringify({ items: [FED[at]], ...paging(at < 2 ? `t+/=${at + 1}` : null) }));
    });
    return (await runner.run(readEventFeed, { address: `${server.url}/${query}` })).numRows;
  };
  const counts = [
    await read("", "pageToken", (nextPageToken) => ({ nextPageToken, nextSyncToken: "no page" })),
    await read("?city=nyc", "next_token", (next_token) => ({ meta: { next_token } })),
    await read(
      "",
      "continuation",
      (token) => ({ pagination: { continuation: token ?? "x", has_more_items: !!token } }),
    ),
    await read("?from={token}&city=nyc", "from", (next_cursor) => ({ next_cursor })),
    await read("?from={token}", "from", (next) => ({ next })),
    await read("", "", () => ({ cursor_style: "block", token: "not for paging" })),
  ];
  assert.deepEqual(counts, [3, 3, 3, 3, 3, 1]);
  await assert.rejects(read("", "from", () => ({ next_cursor: crypto.randomUUID() })), /repeats a page.*\{token\}/);
  await assert.rejects(read("", "", () => ({ has_more: true })), /says that it has more events/);
});

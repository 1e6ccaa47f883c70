import assert from "node:assert/strict";
import { ticksAfter } from "../../lib/base/time/cron.ts";
import { tickAt } from "../../lib/dag/period.ts";
import { History } from "../../lib/history/history.ts";
import { dueTicks } from "../../lib/schedule/backfill/run-backfill.ts";
import { tickNamed } from "../../lib/schedule/backfill/span.ts";
import { startHttpServer } from "../support/http-server.ts";
import { exampleIn } from "../support/manual.ts";
import { eventually, finished, Sandbox, statuses } from "../support/sandbox.ts";
import { Watched } from "../support/cluster.ts";
import { workflowText } from "../support/workflows.ts";

const timing = (cron: string, timezone: string) => ({ workflow: "w", cron, timezone });

Deno.test("each period starts at the tick before, across clock changes and long gaps", () => {
  for (const zone of ["America/New_York", "Australia/Lord_Howe", "Pacific/Auckland"]) {
    for (const cron of ["30 2 * * *", "30 1 * * *", "*/30 * * * *", "0 9 * * 1-5", "0 0 29 2 *", "*/2 * 1 1 * *"]) {
      for (const from of ["2026-03-07T12:00Z", "2026-04-04T05:00Z", "2026-10-03T05:00Z", "2026-10-31T22:00Z"]) {
        const ticks = ticksAfter(timing(cron, zone), Date.parse(from)).take(cron.startsWith("*/30") ? 45 : 3).toArray();
        const starts = ticks.slice(1).map((tick) => Date.parse(tickAt(timing(cron, zone), tick).period.start));
        assert.deepEqual(starts, ticks.slice(0, -1), `${cron} in ${zone} from ${from}`);
      }
    }
  }
});

Deno.test("--tick takes a tick's time or its date in the schedule's zone, and nothing else", () => {
  const auckland = timing("0 2 * * *", "Pacific/Auckland");
  const period = { start: "2026-01-13T13:00:00.000Z", end: "2026-01-14T13:00:00.000Z", day: "2026-01-15" };
  for (const text of ["2026-01-15", "2026-01-15T02:00", "2026-01-14T13:00Z", "2026-01-15 02:00:00+13:00"]) {
    assert.deepEqual(tickNamed(auckland, text), { tick: period.end, period });
  }
  assert.throws(
    () => tickNamed(auckland, "2026-01-15T02:00Z"),
    /nearest are 2026-01-15T02:00:00\+13:00 and 2026-01-16T/,
  );
  assert.throws(() => tickNamed(timing("0 * * * *", "UTC"), "2026-01-15"), /several ticks/);
  assert.throws(() => tickNamed(auckland, "soon"), /--tick takes a date or time/);
});

Deno.test("the manual's daily extract backfills 30 days from a rate-limited API, and resumes", async () => {
  using box = new Sandbox();
  const asked: string[] = [];
  const api = { open: 0, mostOpen: 0, broken: "2026-03-12", factor: 1 };
  await using server = await startHttpServer(async (request, response) => {
    const day = request.url!.slice(-10);
    const isFirst = !asked.includes(day);
    asked.push(day);
    api.mostOpen = Math.max(api.mostOpen, ++api.open);
    // The first answer waits for a second request, and each lingers, so that a third would be seen.
    await eventually("a second request", () => api.mostOpen > 1);
    await new Promise((wake) => setTimeout(wake, 150));
    api.open--;
    if (day === api.broken) return response.writeHead(403).end("locked");
    if (isFirst && day.endsWith("5")) return response.writeHead(429, { "retry-after": "0.2" }).end("slow down");
    response.end(JSON.stringify([{ id: day, net: api.factor * Number(day.slice(-2)) }, { id: "fee", net: 100 }]));
  });
  box.write("orders.ts", exampleIn("docs/guides/days.md", "orders.ts"));
  box.write("quiver.json", JSON.stringify({ schedules: { orders: { params: { api: server.url } } } }));
  const span = ["backfill", "orders.ts", "--from", "2026-03-01", "--to", "2026-03-30", "--parallel", "4"];
  const resultsOf = (runs: { results: unknown }[]) => runs.map(({ results }) => results);

  const first = await box.quiver(...span, "--json");
  const days = Array.from({ length: 30 }, (_, at) => `2026-03-${String(at + 1).padStart(2, "0")}`);
  const runs = JSON.parse(first.stdout);
  assert.deepEqual(resultsOf(runs), days.map((day, at) => ({ day, total: day === api.broken ? null : 101 + at })));
  assert.deepEqual([first.code, api.mostOpen, asked.length], [1, 2, 33]);
  assert.match(first.stderr, /Backfill of 30 ticks: 29 succeeded, 1 failed\.\n.*2026-03-12.*403: locked\n/);
  assert.match((await box.quiver("logs", runs[4].id)).stdout, /trying again in 200 ms/);
  const period = { start: "2026-03-08T04:30:00.000Z", end: "2026-03-09T03:30:00.000Z", day: "2026-03-08" };
  assert.deepEqual(runs[7].period, period);

  api.broken = "";
  assert.deepEqual(resultsOf(await box.json(...span)), [{ day: "2026-03-12", total: 112 }]);
  api.factor = 2;
  const forced = await box.json(...span, "--to", "2026-03-02", "--force", "extract");
  assert.deepEqual(resultsOf(forced), [{ day: "2026-03-01", total: 102 }, { day: "2026-03-02", total: 104 }]);

  const byHand = await box.json("run", "orders.ts", "--tick", "2026-03-08");
  assert.deepEqual([byHand.period, statuses(byHand)], [period, { extract: "cached", total: "cached" }]);
  box.write("quiver.json", JSON.stringify({ schedules: { orders: { timezone: "Asia/Tokyo" } } }));
  assert.deepEqual((await box.json("rerun", byHand.id)).period, period);
});

Deno.test("a tick that is run early is not cached, and is still due", async () => {
  using box = new Sandbox();
  const day = `const day = task({ inputs: { day: value(z.string()) }, output: number, run: () => 1 });`;
  const text = workflowText(day, `stage("day", day, { day: arguments[2].period.day });`);
  box.write("w.ts", text.replace('name: "test",', 'name: "test", schedule: { cron: "@daily" },'));
  const days = ["2020-01-01", "2999-01-01"];
  const actions = await Promise.all(days.map(async (tick) => {
    await box.json("run", "w.ts", "--tick", tick);
    return (await box.json("plan", "w.ts", "--tick", tick)).stages[0].action;
  }));
  assert.deepEqual(actions, ["cached", "run"]);
  using history = new History(box.home);
  assert.deepEqual(dueTicks(history, "test", days.map(Date.parse), false), [Date.parse(days[1])]);
});

const HELD = `import { task, value, workflow } from "quiver";
import { z } from "zod";
const note = task({ cache: false, inputs: { day: value(z.string()) }, output: value(z.void()), async run({ day }, { signal }) {
  Deno.writeTextFileSync("days", day + "\\n", { append: true });
  while (!signal.aborted && !await Deno.stat("go").catch(() => false)) await new Promise((wake) => setTimeout(wake, 20));
} });
export default workflow({ name: "held", schedule: { cron: "0 2 * * *" }, build: (stage, _, { period }) => stage("note", note, { day: period.day }) });`;

Deno.test("an interrupted backfill starts no more ticks, and two at once run each tick once", async () => {
  using box = new Sandbox();
  box.write("held.ts", HELD);
  box.write("days", "");
  const span = ["backfill", "held.ts", "--from", "2026-01-01", "--to", "2026-01-05", "--parallel", "2"];
  const started = () => box.read("days").split("\n").filter(Boolean).sort();
  const first = new Watched(box.spawn(...span));
  await eventually("two ticks", () => started().length === 2);
  assert.equal((await first.stop("SIGINT")).code, 130);
  assert.match(first.said, /5 ticks: 2 cancelled, 3 not started\./);

  box.write("days", "");
  const both = [box.spawn(...span), box.spawn(...span)].map(finished);
  await eventually("four ticks", () => started().length === 4);
  box.write("go", "");
  assert.deepEqual((await Promise.all(both)).map(({ code }) => code), [0, 0]);
  assert.deepEqual(started(), [1, 2, 3, 4, 5].map((day) => `2026-01-0${day}`));
});

import assert from "node:assert/strict";
import { eventually } from "../support/sandbox.ts";
import { workflowText } from "../support/workflows.ts";
import { matches, TestDashboard } from "./support.ts";

function dashboardFor(cron: string) {
  const box = new TestDashboard();
  const path = box.write(
    "test.ts",
    workflowText("", "return [arguments[2].period.day, params.word];", "word: z.string()"),
  );
  const schedule = { cron, timezone: "Pacific/Auckland", params: { word: "set" }, paused: false, queued: 0 };
  box.workflows.push({ name: "test", path, params: [], schedule }, { name: "plain", path, params: [] });
  return box;
}

const daysOn = async (box: TestDashboard) =>
  matches(await box.page("/workflows/test/calendar?month=2026-03"), /aria-label="2026-03-(0\d: \w+)"/g);

Deno.test("the calendar shows each day by its ticks' latest runs, in the schedule's zone", async () => {
  using box = dashboardFor("0 2,14 * * 1-5");
  const record = (day: number, hour: number, more = {}) =>
    box.record({ tick: new Date(Date.UTC(2026, 2, day, hour - 13)).toISOString(), ...more });
  record(2, 2, { status: "failed" });
  for (const day of [2, 3, 4, 5]) record(day, 2);
  record(2, 14);
  const failed = record(3, 14, { status: "crashed" });
  record(5, 14, { until: ["load"] });
  assert.deepEqual(await daysOn(box), [
    "02: done",
    "03: failed",
    "04: missing",
    "05: missing",
    "06: missing",
    "09: missing",
  ]);
  assert.match(await box.page("/workflows/test/calendar?month=2026-03"), new RegExp(`href="/runs/${failed}"`));
  assert.match(await box.page("/runs?workflow=test"), /href="\/workflows\/test\/calendar"/);
  for (const path of ["test/calendar?month=2026-13", "plain/calendar"]) {
    assert.equal((await box.request(`/workflows/${path}`)).status, 400);
  }
});

Deno.test("the calendar's form starts a backfill of the days that are not done", async () => {
  using box = dashboardFor("0 2 * * *");
  box.record({ tick: "2026-03-01T13:00:00.000Z" });
  const post = (fields: Record<string, string>) =>
    box.request("/workflows/test/backfill", {
      method: "POST",
      headers: { origin: "http://localhost" },
      body: new URLSearchParams({ from: "2026-03-01", to: "2026-03-03", parallel: "2", ...fields }),
    });
  assert.match(await (await post({ from: "2026-03-09" })).text(), /From 2026-03-09 is later than To 2026-03-03/);
  assert.match(await (await post({ parallel: "99" })).text(), /from 1 to 16/);
  assert.equal((await post({})).headers.get("location"), "/workflows/test/calendar?month=2026-03");
  await eventually(
    "the days",
    async () => (await daysOn(box)).slice(0, 4).join() === "01: done,02: done,03: done,04: missing",
  );
  const backfilled = box.history.runs().filter(({ trigger }) => trigger === "backfill").map(({ results }) => results);
  assert.deepEqual(backfilled.sort(), [["2026-03-01", "set"], ["2026-03-03", "set"]]);
  assert.match(await (await post({})).text(), /Every tick in that span is done or running/);
});

Deno.test("the graph folds a group into one node, whose status a branch not taken does not decide", async () => {
  using box = new TestDashboard();
  const stages = [
    { name: "load" },
    { name: "eu/clean", group: "eu", needs: ["load"] },
    { name: "eu/alert", group: "eu", needs: ["eu/clean"], status: "skipped", skippedBy: "when" },
    { name: "us/clean", group: "us", needs: ["eu/clean"], status: "failed" },
  ] as const;
  const page = await box.page(`/runs/${box.record({ stages })}`);
  assert.deepEqual(matches(page, /class="node [^>]*aria-label="([^"]*)"/g), ["load: ran", "eu: ran", "us: failed"]);
});

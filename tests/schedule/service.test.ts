import assert from "node:assert/strict";
import { History } from "../../lib/history/history.ts";
import { Recorder } from "../../lib/history/recorder.ts";
import { applyRetention } from "../../lib/schedule/retention.ts";
import { readSettings } from "../../lib/schedule/settings.ts";
import { TickLog } from "../../lib/schedule/tick-log.ts";
import { eventually, finished, Sandbox } from "../support/sandbox.ts";

const ticking = (schedule: string) =>
  `import { task, value, workflow } from "quiver";
import { z } from "zod";
const echo = task({ inputs: { text: value(z.string()) }, output: value(z.string()),
  run({ text }) { if (text.startsWith("fail")) throw new Error("<asked> to"); return text; } });
export default workflow({ name: "ticking", params: z.object({ word: z.string() }), schedule: ${schedule},
  build: (stage, { word }, { tick }) => stage("echo", echo, { text: word + " " + tick }) });`;

Deno.test("two real servers fire each tick once, take up edits, and report a failure, beside a broken workflow", async () => {
  using box = new Sandbox();
  const reports: Record<string, string>[] = [];
  await using hook = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    reports.push(await request.json());
    return new Response();
  });
  box.write("quiver.json", "{}");
  box.write("workflows/broken.ts", "export default (");
  box.write("workflows/ticking.ts", `throw new Error("not yet");`);
  const servers = [box.spawn("serve", "--port", "0"), box.spawn("serve", "--port", "0")];
  using history = new History(box.home);
  const runs = (status: "succeeded" | "failed") => history.runs({ workflow: "ticking", status });
  try {
    box.write("workflows/ticking.ts", ticking(`{ cron: "*/2 * * * * *", params: { word: "hello" } }`));
    await eventually("two runs", () => runs("succeeded").length >= 2);
    const settings = {
      schedules: { ticking: { params: { word: "fail" } } },
      webhook: `http://127.0.0.1:${hook.addr.port}/`,
    };
    box.write("quiver.json", JSON.stringify(settings));
    await eventually("a report", () => reports.length > 0);
  } finally {
    for (const server of servers) server.kill("SIGTERM");
    const [{ stderr }] = await Promise.all(servers.map(finished));
    await eventually("the last run", () => history.runs({ status: "running" }).length === 0);
    assert.match(stderr, /broken is broken/);
  }
  const all = history.runs({ workflow: "ticking" });
  assert.equal(new Set(all.map(({ tick }) => tick)).size, all.length);
  for (const { results, tick, trigger } of runs("succeeded")) {
    assert.deepEqual([results, trigger, Date.parse(tick!) % 2000], [`hello ${tick}`, "schedule", 0]);
  }
  assert.equal(new Set(reports.map(({ runId }) => runId)).size, reports.length);
  assert.deepEqual([reports[0].status, reports[0].error], ["failed", "echo: <asked> to"]);
  assert.doesNotMatch(reports[0].text, /</);
});

Deno.test("backfill runs each past tick, and passes over those that succeeded", async () => {
  using box = new Sandbox();
  box.write("w.ts", ticking(`{ cron: "0 2 * * *", timezone: "Europe/London", params: { word: "night" } }`));
  const results = async (...args: string[]) =>
    (await box.json("backfill", "w.ts", "--from", "2025-03-29", ...args)).map((run: { results: string }) =>
      run.results
    );
  assert.deepEqual(await results("--to", "2025-03-30"), [
    "night 2025-03-29T02:00:00.000Z",
    "night 2025-03-30T01:00:00.000Z",
  ]);
  assert.deepEqual(await results("--to", "2025-03-31", "--word", "late"), ["late 2025-03-31T01:00:00.000Z"]);
});

Deno.test("retention removes old runs, but keeps each workflow's last twenty", () => {
  using box = new Sandbox();
  using history = new History(box.home);
  using ticks = new TickLog(box.home);
  for (let run = 0; run < 30; run++) {
    const start = {
      id: `r${run}`,
      workflow: run === 0 ? "rare" : "often",
      tick: null,
      rerunOf: null,
      path: "",
      cwd: "",
    };
    new Recorder(history.database, { ...start, trigger: "manual", params: {}, until: [], startedAt: run * 1000 }, [])
      .finish({ status: "succeeded", results: null, headline: null, error: null });
  }
  const retention = (history: string) =>
    readSettings(box.write("quiver.json", JSON.stringify({ retention: { history } }))).retention;
  assert.equal(applyRetention(retention("forever"), history, ticks, 1e6), undefined);
  assert.match(applyRetention(retention("995s"), history, ticks, 1e6)!, /removed 4 runs/);
  applyRetention(retention("1s"), history, ticks, 1e6);
  assert.deepEqual(["rare", "often"].map((workflow) => history.runs({ workflow }).length), [1, 20]);
  assert.throws(() => retention("soon"), /quiver\.json.*"soon" is not a duration/);
});

import assert from "node:assert/strict";
import { Lease } from "../../lib/base/locks/lease.ts";
import { Recorder } from "../../lib/history/recorder.ts";
import { addressOf, bodyOf } from "../../lib/notify/body.ts";
import { EVENTS, refusal, testNotification } from "../../lib/notify/notification.ts";
import { Notifier } from "../../lib/notify/notifier.ts";
import { post } from "../../lib/notify/post.ts";
import { Alarms } from "../../lib/schedule/alarms.ts";
import { TickLog } from "../../lib/schedule/tick-log.ts";
import { notifyOnce } from "../../lib/schedule/notify-once.ts";
import { EventLog } from "../../lib/schedule/triggers/event-log.ts";
import { workflowText } from "../support/workflows.ts";
import { TestDashboard } from "../ui/support.ts";

function receiver(answer: (path: string, body: Record<string, string>) => Response = () => new Response("ok")) {
  const bodies: Record<string, string>[] = [];
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    bodies.push(await request.json().catch(() => ({})));
    return answer(new URL(request.url).pathname, bodies.at(-1)!);
  });
  return { bodies, url: `http://127.0.0.1:${server.addr.port}`, [Symbol.asyncDispose]: () => server.shutdown() };
}

const told = ({ notifier }: TestDashboard) =>
  notifier.outbox.undelivered().map(({ notification: { event, runId, status } }) => `${event} ${runId ?? status}`);

Deno.test("each unattended run's trouble is told once, and so is its recovery", () => {
  using box = new TestDashboard();
  using other = new Notifier(box.history, () => EVENTS, () => {});
  const step = (run: Parameters<typeof box.record>[0], event?: string) => {
    const id = box.record(run);
    for (const notifier of [box.notifier, other]) notifier.followRuns(0);
    assert.deepEqual(told(box), event ? [`${event} ${id}`] : []);
    box.notifier.outbox.discard();
    return id;
  };
  step({ trigger: "schedule" });
  step({ trigger: "manual", status: "failed" });
  step({ trigger: "schedule", status: "cancelled" });
  const failed = step({ trigger: "dashboard", status: "failed" }, "failure");
  step({ trigger: "manual" });
  step({ trigger: "backfill", tick: "old" });
  step({ trigger: "schedule", workflow: "another" });
  step({ trigger: "manual", rerunOf: failed }, "recovery");
  step({ trigger: "schedule", warnings: [{ stage: "s", text: "few" }] }, "warning");
  step({ trigger: "schedule", warnings: [{ stage: "s", text: "worse", kind: "held-model" }] }, "held");
  step({ trigger: "schedule" }, "recovery");
  step({ trigger: "schedule" });
  step({ trigger: "backfill", tick: "monday", status: "failed" }, "failure");
  step({ trigger: "backfill", tick: "tuesday" });
  step({ trigger: "schedule" });
  step({ trigger: "backfill", tick: "monday" }, "recovery");

  // A backfilled day that is rerun from the dashboard still speaks for that day alone.
  const friday = step({ trigger: "backfill", tick: "friday", status: "failed" }, "failure");
  const again = step({ trigger: "dashboard", tick: "friday", rerunOf: friday, status: "failed" }, "failure");
  step({ trigger: "schedule", tick: "yesterday" });
  step({ trigger: "schedule", tick: "today", status: "failed" }, "failure");
  step({ trigger: "dashboard", tick: "friday", rerunOf: again }, "recovery");
  step({ trigger: "schedule", tick: "tomorrow" }, "recovery");
});

Deno.test("a late run, a late tick, a crash and a broken workflow's missed tick are each told once", () => {
  using box = new TestDashboard();
  using ticks = new TickLog(box.home);
  const alarms = new Alarms(box.notifier, box.history, ticks, new EventLog(ticks.database));
  const workflow = { name: "test", file: "test", path: "", params: [], stamps: {}, deadlineMs: 1000 };
  const at = (now: number, change = {}) => (alarms.check([{ ...workflow, ...change }], now), told(box));
  {
    using _lease = new Lease(box.home, "slow");
    const start = { id: "slow", workflow: "test", trigger: "schedule", tick: new Date(0).toISOString() } as const;
    const rest = { rerunOf: null, path: "", cwd: "", params: {}, until: [], startedAt: 900 };
    new Recorder(box.history.database, { ...start, ...rest }, []);
    assert.deepEqual([at(1000), at(1001), at(1500)], [[], ["late slow"], ["late slow"]]);
    for (const tick of [2000, 3000]) ticks.add({ workflow: "test", tick, outcome: "queued", runId: `r${tick}` });
    assert.deepEqual([at(3500), at(4001)], [["late slow"], ["late slow", "late queued"]]);
    box.notifier.outbox.discard();
  }
  assert.deepEqual(at(5000), ["failure slow"]);
  ticks.setCursor("test", "0 * * * * UTC", 0);
  const broken = { error: "no such import" };
  assert.equal(at(3_599_000, broken).length, 1);
  for (const now of [3.6e6, 8e6]) assert.deepEqual(at(now, broken), ["failure slow", "failure refused"]);
  box.notifier.outbox.discard();
  const blind = (now: number, problem?: string) => (alarms.checkTriggers("test", problem, now), told(box).length);
  assert.deepEqual([blind(0, "x"), blind(2e5), blind(4e5, "x"), blind(8e5, "x"), blind(9e5, "x")], [0, 0, 0, 1, 1]);
});

Deno.test("bodies fit each service, and an error's text stays text", () => {
  const nasty = refusal("w", "x", null, `<!channel> @everyone <@12> [a](http://b) a@b.c ${"*😀".repeat(9000)}`);
  const body = (url: string) => JSON.parse(JSON.stringify(bodyOf(nasty, { url, dashboardUrl: "https://q.example/" })));
  const plain = body("https://hooks.slack.com/services/x");
  for (const text of [plain.text, plain.content]) {
    assert.ok(text.length <= 2000 && text.isWellFormed() && text.endsWith("\nhttps://q.example/"));
    assert.doesNotMatch(text, /[<>]|@everyone/);
    assert.match(text, /a@b\.c/);
  }
  assert.match(plain.content, /\\\[a\\\]/);
  assert.deepEqual([plain.allowed_mentions, plain.mrkdwn, plain.attachments], [{ parse: [] }, false, undefined]);
  for (const host of ["a.webhook.office.com", "prod-1.westus.logic.azure.com", "a.environment.api.powerplatform.com"]) {
    const teams = body(`https://${host}/x`);
    assert.deepEqual([teams.type, teams.status, teams.attachments[0].content.type], [
      "message",
      "refused",
      "AdaptiveCard",
    ]);
    assert.ok(new Blob([JSON.stringify(teams)]).size < 28_000);
  }
  assert.equal(addressOf({ url: "https://discord.com/api/webhooks/1/t?thread_id=2" }).search, "?thread_id=2&wait=true");
  assert.equal(addressOf({ url: "https://notdiscord.com/x" }).search, "");
});

Deno.test("a login page or an error in a 200 is no delivery; a moved hook and a friendly page are", async () => {
  const moved = (status: number, location: string) => new Response(null, { status, headers: { location } });
  const answers: Record<string, () => Response> = {
    "/found": () => moved(302, "/page"),
    "/to-login": () => moved(307, "/page"),
    "/loop": () => moved(307, "/loop"),
    "/login": () => new Response('<form><input type="password">'),
    "/teams": () => new Response("Microsoft Teams endpoint returned HTTP error 429"),
    "/token": () => new Response("Cannot POST /token", { status: 404 }),
    "/moved": () => moved(308, "/empty"),
    "/page": () => new Response("<html>Thanks"),
    "/empty": () => new Response(null, { status: 204 }),
  };
  await using hook = receiver((path) => answers[path]());
  const arrived = [];
  for (const path of Object.keys(answers)) {
    const fault = await post(testNotification(), { url: hook.url + path });
    if (fault) assert.doesNotMatch(fault.reason, /token/);
    else arrived.push(path);
  }
  assert.deepEqual(arrived, ["/moved", "/page", "/empty"]);
});

Deno.test("the outbox keeps order and a 429's wait over a restart, and shows what waits", async () => {
  using box = new TestDashboard();
  let isBusy = true;
  await using hook = receiver((_, { workflow }) => {
    if (workflow === "odd") return new Response("invalid_payload", { status: 400 });
    return isBusy ? Response.json({ retry_after: 90.5 }, { status: 429 }) : new Response("ok");
  });
  for (const workflow of ["odd", "first", "second"]) box.notifier.raise(refusal(workflow, "x", null, "<b>"), 0);
  const deliver = async (now: number) => {
    using one = new Notifier(box.history, () => EVENTS, () => {});
    using two = new Notifier(box.history, () => EVENTS, () => {});
    await Promise.all([one, two].map(({ outbox }) => outbox.deliver({ url: hook.url }, () => now)));
    return hook.bodies.splice(0).map(({ workflow }) => workflow);
  };
  assert.deepEqual(await deliver(0), ["odd", "first"]);
  assert.match(await box.page("/"), /3 notifications not delivered[^]*invalid_payload[^]*&lt;b&gt;/);
  assert.match(await box.page("/metrics"), /^quiver_notifications_undelivered 3$/m);
  isBusy = false;
  assert.deepEqual(await deliver(1000), []);
  assert.deepEqual(await deliver(90_500), ["odd", "first", "second"]);
  await box.request("/notifications/retry", { method: "POST" });
  assert.deepEqual(await deliver(90_501), ["odd"]);
  assert.deepEqual((await box.api("/notifications")).map(({ tries }: { tries: number }) => tries), [3]);
  await box.request("/notifications/discard", { method: "POST" });
  assert.doesNotMatch(await box.page("/"), /not delivered/);
});

Deno.test("notify sends a test, and backfill tells of its failures without a serve", async () => {
  using box = new TestDashboard();
  await using hook = receiver((path) => new Response(null, { status: path === "/gone" ? 404 : 200 }));
  assert.match((await box.quiver("notify")).stderr, /No webhook is set/);
  box.write("quiver.json", JSON.stringify({ webhook: `${hook.url}/gone` }));
  const { code, stderr } = await box.quiver("notify");
  assert.deepEqual([code, /answered 404/.test(stderr)], [1, true]);
  box.write("quiver.json", JSON.stringify({ webhook: hook.url, schedules: { test: { cron: "0 0 * * *" } } }));
  assert.equal((await box.json("notify")).delivered, true);
  const fail = `stage("s", task({ inputs: {}, output: number, run() { throw new Error("no"); } }), {});`;
  await box.quiver("backfill", box.write("w.ts", workflowText("", fail)), "--from", "2025-01-01", "--to", "2025-01-01");
  assert.deepEqual(hook.bodies.map(({ event }) => event), ["test", "test", "failure"]);
  assert.deepEqual([hook.bodies[2].tick, hook.bodies[2].error], ["2025-01-01T00:00:00.000Z", "s: no"]);
});

Deno.test("a backfill that knows no webhook leaves its failures for a serve that does", async () => {
  using box = new TestDashboard();
  const id = box.record({ trigger: "backfill", status: "failed" });
  await notifyOnce({ cwd: box.folder, project: box.folder, home: box.home });
  box.notifier.followRuns(0);
  assert.deepEqual(told(box), [`failure ${id}`]);
});

import assert from "node:assert/strict";
import { startCluster, Watched } from "../../support/cluster.ts";
import { eventually, Sandbox, statuses } from "../../support/sandbox.ts";
import { testWithServices } from "../../support/services.ts";
import { stageOf, workflowText } from "../../support/workflows.ts";

const TASKS = `
import { outcome, PermanentError, RetryAfterError } from "quiver";
const any = value(z.any());
const effect = task({ cache: false, inputs: { name: any, with: any }, output: any, async run({ name }) {
  Deno.writeTextFileSync("effects", name + "\\n", { append: true });
  if (exists("break-" + name)) throw new QuiverError("broken");
  if (name.startsWith("wait")) await until("go");
  return name;
} });
const tell = task({ cache: false, inputs: { ended: outcome() }, output: any, run: ({ ended }) => ended });`;

function boxWith(build: string, top = "") {
  const box = new Sandbox();
  box.write("effects", "");
  box.write("w.ts", workflowText(TASKS + top, build));
  const effects = () => box.read("effects").split("\n").filter(Boolean).sort();
  const document = async (...args: string[]) => {
    box.write("effects", "");
    return JSON.parse((await box.quiver(...args, "--json")).stdout);
  };
  return Object.assign(box, { effects, document });
}

Deno.test("after a cancellation, only what takes an outcome runs, and only for its time", async () => {
  using box = boxWith(`
    const up = stage("up", effect, { name: "up" });
    const work = stage("work", effect, { name: "wait", with: up });
    const later = stage("later", effect, { name: "later", with: work });
    const down = stage("down", effect, { name: "down", with: up }, { after: [later.outcome()] });
    stage("below", effect, { name: "below", with: down });
    stage("stuck", effect, { name: "wait-stuck" }, { after: [work.outcome()], timeout: "300ms", retries: 1000, backoff: 0 });
    return stage("tell", tell, { ended: work.outcome() });`);
  const running = new Watched(box.spawn("run", "w.ts", "--json", "--jobs", "3"));
  await eventually("the work", () => box.effects().includes("wait"));
  assert.equal((await running.stop("SIGINT")).code, 130);
  const run = await running.document();
  const cancelled = { work: "cancelled", later: "cancelled", below: "cancelled" };
  assert.deepEqual(statuses(run), { up: "ran", down: "ran", stuck: "failed", tell: "ran", ...cancelled });
  assert.deepEqual([run.status, run.results], ["cancelled", { status: "cancelled", error: null }]);
  assert.match(stageOf(run, "stuck").error, /300 ms that it has once the run is cancelled/);
});

Deno.test("a cancellation lets a set-up that has begun finish, and a mapped group clean up", async () => {
  using box = boxWith(`
    const limit = { name: "one", max: 1 };
    const withCleanUp = (name, options) => stage.group(name, (stage) => {
      const up = stage("up", effect, { name: "wait-" + name }, options);
      const work = stage("work", effect, { name: "work", with: up });
      stage("down", effect, { name: "down-" + name, with: up }, { after: [work.outcome()] });
      return work;
    });
    const [work] = [withCleanUp("begun", { limit }), withCleanUp("queued", { limit })];
    stage("plain", effect, { name: "wait-plain" });
    stage.eachGroup("sweep", ["x"], (stage, name) => stage("rm", effect, { name }), { after: [work.outcome()] });`);
  const running = new Watched(box.spawn("run", "w.ts", "--json", "--jobs", "2"));
  await eventually("the set-up", () => box.effects().length === 2);
  const stopped = running.stop("SIGINT");
  await running.says(/cancelled +plain/);
  box.write("go", "");
  assert.equal((await stopped).code, 130);
  assert.deepEqual(box.effects(), ["down-begun", "wait-begun", "wait-plain", "x"]);
  const expected = { "begun/up": "ran", "begun/work": "cancelled", "queued/up": "cancelled", sweep: "ran" };
  assert.partialDeepStrictEqual(statuses(await running.document()), expected);
});

Deno.test("an outcome tells a failure above from a branch not taken, and failed items are told apart", async () => {
  using box = boxWith(
    `const broken = stage("a", effect, { name: "a" });
     const below = stage("c", effect, { name: "c", with: stage("b", effect, { name: "b", with: broken }) });
     const untaken = stage("d", effect, { name: "d" }, { when: false });
     const long = "https://example.com/a/path/that/is/too/long/for/a/name";
     stage.each("get", refuse, { url: [long + "?page=2", long + "?token=hush"] }, {}, { tolerate: 2 });
     stage.each("count", refuse, { url: [0] }, {}, { tolerate: 1 });
     stage.eachGroup("shop", [{ city: "Oslo" }], (stage, url) => stage("get", refuse, { url }), { tolerate: 1 });
     return [below, untaken].map((last, index) => stage("tell" + index, tell, { ended: last.outcome() }));`,
    `const refuse = task({ inputs: { url: any }, output: any, run() { throw new QuiverError("404"); } });`,
  );
  box.write("break-a", "");
  const run = await box.document("run", "w.ts");
  assert.deepEqual(run.results, [{ status: "skipped", error: "a failed: broken" }, { status: "skipped", error: null }]);
  const named = (stage: string) => stageOf(run, stage).warnings[0].text.split("\n").slice(1).join();
  assert.match(named("get"), /^get\[0\] \("https:.*name\?page=2"\): 404,get\[1\] \("https:.*name\?<query>"\): 404$/);
  assert.deepEqual(["count", "shop"].map(named), ["count[0]: 404", 'shop[0]/get ({"city":"Oslo"}): 404']);
});

Deno.test("a rerun repeats the set-up and clean-up of the failed item alone, and no other effect", async () => {
  using box = boxWith(`
    const paid = stage("pay", effect, { name: "pay" });
    const list = ["a", "b"].map((id) => ({ id, up: "up-" + id, work: "work-" + id, down: "down-" + id }));
    const done = stage.eachGroup("shop", list, (stage, shop) => {
      const up = stage("up", effect, { name: shop.field("up") });
      const work = stage("work", effect, { name: shop.field("work"), with: [up, paid] });
      stage("down", effect, { name: shop.field("down"), with: up }, { after: [work.outcome()] });
      return work;
    });
    stage("receipt", effect, { name: "receipt", with: [paid, done.outcome()] });
    return done;`);
  box.write("break-work-b", "");
  const failed = await box.document("run", "w.ts");
  assert.equal(failed.error, "shop: 1 of 2 items failed. shop[b]/work: broken");
  Deno.removeSync(box.path("break-work-b"));
  assert.deepEqual((await box.document("rerun", "last")).results, ["work-a", "work-b"]);
  assert.deepEqual(box.effects(), ["down-b", "receipt", "up-b", "work-b"]);
  await box.document("rerun", "last", "shop[a]/work");
  assert.deepEqual(box.effects(), ["down-a", "receipt", "up-a", "work-a"]);
  await box.document("rerun", "last", "shop/down");
  assert.deepEqual(box.effects(), ["down-a", "down-b", "receipt"]);
  assert.equal((await box.document("run", "w.ts", "--until", "shop/up")).status, "succeeded");
  assert.deepEqual(box.effects().filter((name) => name !== "pay"), ["up-a", "up-b"]);
  assert.match((await box.document("run", "w.ts", "--force", "shop/wrok")).error, /Did you mean "shop\/work"/);
});

Deno.test("a mapped group that cleans up follows --until, and a rerun sets up again", async () => {
  using box = boxWith(`
    const up = stage("up", effect, { name: "up" });
    const work = stage("work", effect, { name: "work", with: up });
    stage.eachGroup("node", ["x"], (stage, name) => stage("rm", effect, { name, with: up }), { after: [work.outcome()] });`);
  box.write("break-work", "");
  assert.equal((await box.document("run", "w.ts", "--until", "work")).status, "failed");
  assert.deepEqual(box.effects(), ["up", "work", "x"]);
  await box.document("rerun", "last");
  assert.deepEqual(box.effects(), ["up", "work", "x"]);
});

Deno.test("a limit holds across processes, takes no core, and a killed run frees its share", async () => {
  using box = boxWith(`
    stage("held", effect, { name: "wait" }, { limit: { name: "crm", max: 1 } });
    stage("free", effect, { name: "free" });`);
  const first = new Watched(box.spawn("run", "w.ts", "--until", "held"));
  await eventually("the first run", () => box.effects().length === 1);
  const second = new Watched(box.spawn("run", "w.ts", "--jobs", "1", "--json"));
  await second.says(/held waits for its turn under limit "crm" \(1 at once\)[^]*ran +free/);
  const third = new Watched(box.spawn("run", "w.ts", "--until", "held"));
  await third.says(/held waits for its turn/);
  assert.equal((await third.stop("SIGINT")).code, 130);
  assert.deepEqual(box.effects(), ["free", "wait"]);
  await first.stop();
  await eventually("the second run", () => box.effects().length === 3);
  box.write("go", "");
  assert.equal((await second.document()).status, "succeeded");
});

Deno.test("groups map over tables, a missing file is a failed item, and a `when` must be a boolean", async () => {
  using box = boxWith(
    `const tables = stage.each("load", load, { file: ["a.txt", "gone.txt", "b.txt"] }, {}, { tolerate: 1 });
     const { rows, sizes } = stage.eachGroup("part", tables, (stage, rows) =>
       ({ rows, sizes: stage("size", size, { parts: [rows] }) }));
     stage("odd", effect, { name: "odd" }, { when: sizes.field(0) });
     return { sizes, all: stage("size", size, { parts: rows }) };`,
    `const load = task({ inputs: { file: source() }, output: table({ letter: "string" }),
       run: ({ file }) => ({ letter: [...Deno.readTextFileSync(file)] }) });
     const size = task({ inputs: { parts: list(table({ letter: "string" })) }, output: number,
       run: ({ parts }) => parts.reduce((sum, { numRows }) => sum + numRows, 0) });`,
  );
  box.write("a.txt", "ab");
  box.write("b.txt", "cde");
  const run = await box.document("run", "w.ts");
  assert.deepEqual(run.results, { sizes: [2, 3], all: 5 });
  assert.partialDeepStrictEqual(stageOf(run, "load[gone.txt]"), { status: "failed", tolerated: true });
  assert.equal(run.error, "odd: Its `when` (part.sizes.0) is 2, and must be true or false.");
});

Deno.test("plan does not trust a file that a stage before may write", async () => {
  using box = boxWith(
    `stage("read", read, { file: "effects" }, { after: [stage("write", effect, { name: "x" })] });
     stage("pure", pure, {}, { after: [stage("other", effect, { name: "y" })] });`,
    `const read = task({ inputs: { file: source() }, output: any, run: () => 1 });
     const pure = task({ inputs: {}, output: any, run: () => 2 });`,
  );
  await box.json("run", "w.ts");
  const planned = await box.json("plan", "w.ts");
  assert.deepEqual(["read", "pure"].map((name) => stageOf(planned, name).action), ["maybe", "cached"]);
});

testWithServices(["redis"], "groups, periods and advice about retries reach a worker, and come back", async () => {
  const text = workflowText(
    `${TASKS}
     const picky = task({ inputs: { kind: any, day: any }, output: any, run({ kind, day }, { attempt }) {
       if (kind === "never") throw new PermanentError("no");
       if (attempt === 1) throw new RetryAfterError("soon", 1);
       return day;
     } });`,
    `const { day } = arguments[2].period;
     return stage.eachGroup("kind", ["never", "later"], (stage, kind) =>
       stage(day, picky, { kind, day }, { retries: 3, backoff: "1h", limit: { name: "one", max: 1 } }), { tolerate: 1 });`,
  ).replace('name: "test",', 'name: "test", schedule: { cron: "0 2 * * *" },');
  await using cluster = await startCluster({ "w.ts": text });
  cluster.box.write("quiver.json", '{ "schedules": { "test": { "timezone": "Asia/Tokyo" } } }');
  const worker = await cluster.startWorker();
  const run = await cluster.run("w.ts", "--tick", "2026-03-08").document();
  assert.deepEqual(run.results, ["2026-03-08"]);
  assert.deepEqual(["never", "later"].map((kind) => stageOf(run, `kind[${kind}]/2026-03-08`).attempts), [1, 2]);
  assert.match(worker.said, /kind\[later\]\/2026-03-08 of run/);
});

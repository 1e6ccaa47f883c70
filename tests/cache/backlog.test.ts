import assert from "node:assert/strict";
import { Backlog } from "../../lib/cache/backlog.ts";
import { Cache } from "../../lib/cache/cache.ts";
import { sha256 } from "../../lib/base/hash.ts";
import { objectPath } from "../../lib/cache/stored.ts";
import { emptyReport } from "../../lib/dag/report.ts";
import { Sandbox } from "../support/sandbox.ts";
import { workflowText } from "../support/workflows.ts";

/** A cache whose clock stands still, after so many results that the next ones wait. */
function inARush(home: string, clock = { ms: 0 }) {
  const cache = new Cache(home);
  Object.assign(cache, { backlog: new Backlog(cache.index, cache.objects, () => clock.ms) });
  for (let at = 0; !cache.backlog.isRushing; at++) offer(cache, `early ${at}`);
  return cache;
}

const offer = (cache: Cache, key: string) => cache.offer(key, { outputs: {}, report: emptyReport() });
const has = (cache: Cache, key: string) => [...cache.offered(key)].length === 1;
const valueOf = (json: string) => ({ kind: "value", hash: sha256(json), size: json.length } as const);

Deno.test("results wait only in a rush, and nobody hears of one before it is committed", () => {
  using box = new Sandbox();
  const clock = { ms: 0 };
  using cache = inARush(box.home, clock);
  using other = new Cache(box.home);
  assert.ok(has(other, "early 0"));
  const heard: boolean[] = [];
  offer(cache, "a");
  cache.backlog.afterResults(() => heard.push(has(other, "a")));
  assert.deepEqual([has(other, "a"), heard], [false, []]);
  clock.ms += 1000;
  offer(cache, "b");
  assert.deepEqual([has(other, "b"), heard], [true, [true]]);
});

Deno.test("a run finds its own waiting results, and one that it withdraws stays out", () => {
  using box = new Sandbox();
  using cache = inARush(box.home);
  offer(cache, "a");
  assert.ok(has(cache, "a"));
  offer(cache, "b");
  cache.withdraw("b");
  cache.backlog.flush();
  assert.ok(!has(cache, "b"));
});

Deno.test("a short value has its file before it is recorded or asked for, and mends a torn one", () => {
  using box = new Sandbox();
  using cache = inARush(box.home);
  const [one, two] = [valueOf("11"), valueOf("22")];
  cache.objects.addShortValueSoon("11", one);
  assert.equal(cache.objects.readJson(one), "11");
  cache.objects.addShortValueSoon("22", two);
  offer(cache, "a");
  cache.backlog.flush();
  assert.equal(Deno.readTextFileSync(objectPath(box.home, two)), "22");
  Deno.writeTextFileSync(objectPath(box.home, two), "2");
  cache.objects.addShortValue("22", two);
  assert.equal(cache.objects.readJson(two), "22");
});

Deno.test("a result whose value cannot be written is not recorded, and the rush ends", () => {
  using box = new Sandbox();
  using cache = inARush(box.home);
  using other = new Cache(box.home);
  const stored = valueOf("11");
  Deno.mkdirSync(objectPath(box.home, stored), { recursive: true });
  cache.objects.addShortValueSoon("11", stored);
  offer(cache, "a");
  assert.throws(() => cache.backlog.commitResults(), /directory/);
  assert.deepEqual([has(other, "a"), cache.backlog.isRushing], [false, false]);
  Deno.removeSync(objectPath(box.home, stored));
  cache.backlog.flush();
  assert.ok(has(other, "a"));
});

for (const cache of [true, false]) {
  Deno.test(`a kill after many trivial stages loses none that was shown, or that an effect took (cache: ${cache})`, async () => {
    using box = new Sandbox();
    box.write(
      "w.ts",
      workflowText(
        `const add = task({ inputs: { n: number }, output: number, run: ({ n }) => n + 1 });
        const last = task({ inputs: { n: number }, output: number, cache: ${cache}, run({ n }) {
          if (!exists("fixed")) { Deno.kill(Deno.ppid, "SIGKILL"); for (;;); }
          return n; } });`,
        `let n = 0;
        for (let at = 0; at < 400; at++) n = stage("add" + at, add, { n });
        return stage("last", last, { n });`,
      ),
    );
    const { stderr } = await box.quiver("run", "w.ts");
    const shown = stderr.match(/ran +add\d+/g)?.length ?? 0;
    const count = (run: { stages: { status: string }[] }, wanted: string) =>
      run.stages.filter(({ status }) => status === wanted).length;
    const recorded = count(await box.json("show", "last"), "ran");
    box.write("fixed", "");
    const again = await box.json("rerun", "last");
    assert.equal(again.results, 400);
    assert.ok(shown > 0 && count(again, "cached") >= (cache ? Math.max(shown, recorded) : 400));
  });
}

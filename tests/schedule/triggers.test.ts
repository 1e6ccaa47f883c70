import assert from "node:assert/strict";
import { workflow } from "quiver";
import { z } from "zod";
import { withConflicts } from "../../lib/schedule/watch/conflicts.ts";
import { TickLog } from "../../lib/schedule/tick-log.ts";
import { activateTriggers, type ActiveAfter, type ActiveFiles } from "../../lib/schedule/triggers/active.ts";
import { queueAfterRuns } from "../../lib/schedule/triggers/after-runs.ts";
import { queueArrivals } from "../../lib/schedule/triggers/arrivals.ts";
import { EventLog } from "../../lib/schedule/triggers/event-log.ts";
import { listFiles } from "../../lib/schedule/triggers/list-files.ts";
import { GcsStore } from "../../lib/storage/gcs/store.ts";
import { startGcs, testWithServices } from "../support/services.ts";
import { TestDashboard } from "../ui/support.ts";
import { overrideVariables } from "../support/variables.ts";

const params = z.object({ one: z.string().optional(), many: z.array(z.string()).optional() });
const declared = workflow({ name: "w", params, build() {} });
const active = (trigger: object) => activateTriggers(declared, [trigger], {})[0];

/** Each step opens the log anew, as a restart or another scheduler would, and returns the events that it added. */
class Project extends TestDashboard {
  async step(work: (log: EventLog) => unknown) {
    using ticks = new TickLog(this.home);
    const log = new EventLog(ticks.database);
    const before = log.recent("w", -1).length;
    await work(log);
    return log.recent("w", -1).reverse().slice(before);
  }

  async look(trigger: object, seconds: number) {
    const files = active(trigger) as ActiveFiles;
    const listed = await listFiles(files.files, { cwd: this.folder, project: this.folder, home: this.home });
    const events = await this.step((log) => queueArrivals("w", files, listed, log, seconds * 1000));
    return events.map(({ cause }) => "files" in cause && cause.files.join());
  }
}

Deno.test("a file is an event once it has settled, and again only when it is new", async () => {
  using box = new Project();
  let now = 0;
  const settled = async (files = "drop") => {
    assert.deepEqual(await box.look({ files, param: "one" }, now += 20), []);
    return await box.look({ files, param: "one" }, now += 20);
  };
  await assert.rejects(box.look({ files: "drop/*.csv" }, 0), /There is nothing at/);
  for (const name of ["a.csv", ".hidden", "b.csv.part", "_SUCCESS"]) box.write(`drop/${name}`, "1");
  assert.deepEqual(await box.look({ files: "drop", param: "one" }, now), []);
  box.write("drop/a.csv", "12");
  assert.deepEqual(await settled(), ["drop/a.csv"]);
  Deno.utimeSync(box.path("drop/a.csv"), 5, 5);
  assert.deepEqual(await settled(), []);
  box.write("drop/a.csv", "13");
  Deno.renameSync(box.path("drop/b.csv.part"), box.path("drop/b.csv"));
  assert.deepEqual(await settled(), ["drop/a.csv", "drop/b.csv"]);
  Deno.renameSync(box.path("drop"), box.path("away"));
  await assert.rejects(settled(), /There is nothing at/);
  Deno.renameSync(box.path("away"), box.path("drop"));
  assert.deepEqual(await settled(), []);
  assert.deepEqual(await settled("drop/*.csv"), []);
  Deno.removeSync(box.path("drop/b.csv"));
  assert.deepEqual(await settled("drop/*.csv"), []);
  box.write("drop/b.csv", "1");
  assert.deepEqual(await settled("drop/*.csv"), ["drop/b.csv"]);
});

Deno.test("a list takes the settled files, a run without a param waits for all, and old files can be skipped", async () => {
  for (const [param, expected] of [["many", [["in/a,in/b"], ["in/c"]]], [undefined, [[], ["in/a,in/b,in/c"]]]]) {
    using box = new Project();
    const look = (now: number) => box.look({ files: "in", param, existing: "skip" }, now);
    box.write("in/old", "");
    await look(0);
    for (const name of ["a", "b", "c"]) box.write(`in/${name}`, "");
    await look(1);
    box.write("in/c", "more");
    assert.deepEqual([await look(11), await look(21)], expected);
  }
});

testWithServices(["gcs"], "each upload under a bucket's folder or glob is an event", async () => {
  await using gcs = await startGcs();
  using box = new Project();
  using _ = overrideVariables(gcs.env);
  const store = new GcsStore("gs://quiver", { access: gcs.access });
  const look = (files: string) => box.look({ files: `gs://quiver/${files}`, param: "one" }, 0);
  assert.deepEqual(await look("in/"), []);
  for (const name of ["in/a.csv", "in/b.txt", "in/_SUCCESS", "inner.csv"]) await store.put(name, name);
  assert.deepEqual(await look("in/*.csv"), ["gs://quiver/in/a.csv"]);
  assert.deepEqual([await look("in"), await look("in")], [["gs://quiver/in/b.txt"], []]);
  await store.put("in/a.csv", "new");
  assert.deepEqual(await look("in/"), ["gs://quiver/in/a.csv"]);
});

Deno.test("each whole success of the other workflow is one event, with its results and tick", async () => {
  using box = new Project();
  const trigger = active({ after: "test", take: { one: "a.b" } }) as ActiveAfter;
  const look = () => box.step((log) => queueAfterRuns("w", trigger, log, box.history, 0));
  box.record({ results: { a: { b: "before the trigger" } } });
  assert.deepEqual(await look(), []);
  for (const run of [{ status: "failed" as const }, { workflow: "other" }, { until: ["s"] }]) box.record(run);
  const runId = box.record({ results: { a: { b: { path: "/mine" } } }, tick: "t" });
  box.record({ results: { a: 1 } });
  const [taken, refused, ...rest] = await look();
  assert.deepEqual([taken.params, taken.cause, taken.tick], [
    { one: { path: "/mine" } },
    { workflow: "test", runId },
    "t",
  ]);
  assert.match(refused.reason!, /have no "a\.b"/);
  assert.deepEqual([refused.outcome, rest, await look()], ["refused", [], []]);
});

Deno.test("a trigger that cannot work is refused, and so is a cycle, but not a diamond", () => {
  assert.throws(() => active({ files: "x", param: "onr" }), /no param "onr".*one/);
  assert.throws(() => active({ files: "https://example.com/x" }), /cannot be listed/);
  assert.throws(() => active({ files: "x", settle: "soon" }), /not a duration/);
  assert.throws(() => active({ afer: "x" }), /Write \{ after/);
  const needy = workflow({ name: "n", params: params.required(), build() {} });
  assert.throws(() => activateTriggers(needy, [{ files: "x", param: "one" }], {}), /"many" unset/);
  // @ts-expect-error: there is no such param.
  workflow({ name: "typed", params, triggers: [{ after: "x", take: { none: "" } }], build() {} });

  const follows = { a: "", b: "a", c: "a", d: "bc", e: "f", f: "ae", g: "e", h: "h" };
  const all = Object.entries(follows)
    .map(([name, others]) => ({
      name,
      file: name,
      path: "",
      triggers: [...others].map((after) => active({ after })),
      error: "",
    }));
  const cycles = withConflicts(all, new Map()).flatMap(({ error }) => /: (.*)\. Remove/.exec(error)?.[1] ?? []);
  assert.deepEqual(cycles, ["e after f after e", "f after e after f", "h after h"]);
});

import assert from "node:assert/strict";
import { Sandbox, statuses } from "../support/sandbox.ts";
import { stageOf, workflowText } from "../support/workflows.ts";

const TASKS = `const send = (what) => Deno.writeTextFileSync("sent", what + " ", { append: true });
  const any = value(z.any());
  const effect = (run) => task({ cache: false, inputs: { x: optional(any) }, output: any, run });
  const needing = (file) => task({ cache: false, inputs: { x: any }, output: any, run({ x }) {
    if (!exists(file)) throw new Error("down");
    return x;
  } });`;

const attempt = async (box: Sandbox, ...args: string[]) =>
  JSON.parse((await box.quiver(...args, "--jobs", "1", "--json")).stdout);

Deno.test("a rerun repeats no effect whose key is unstable, keeps computed defaults, and follows a moved project", async () => {
  using box = new Sandbox();
  using moved = new Sandbox();
  box.write(
    "flows/w.ts",
    workflowText(
      `import { DatabaseSync } from "node:sqlite"; ${TASKS}
    const db = new DatabaseSync(":memory:"), id = crypto.randomUUID();`,
      `const sent = [
      stage("native", effect(() => (db.exec("select 1"), send("native"))), {}),
      stage("random", effect(() => (send("random"), id)), {}),
      stage("placed", effect(() => send("placed")), { x: import.meta.dirname }),
      stage.each("item", effect(({ x }) => send(x.length + id.slice(99))), { x: [[1], [1, 2]] }, {}),
    ];
    stage("now", effect(() => send("now")), {});
    const given = JSON.parse(JSON.stringify(params));
    stage("first", effect(({ x }) => Deno.writeTextFileSync("given", JSON.stringify(x))), { x: given });
    return stage("last", needing("up"), { x: { given, sent } });`,
      `asOf: z.coerce.date().default(() => new Date()), at: z.date().default(() => new Date()),
    tag: z.string().default(() => crypto.randomUUID()).transform((text) => text + "!")`,
    ),
  );
  assert.equal((await attempt(box, "run", "flows/w.ts")).status, "failed");
  const sent = box.read("sent");
  for (const name of ["flows", "sent", "given", ".quiver"]) Deno.renameSync(box.path(name), moved.path(name));
  moved.write("up", "");
  const run = await attempt(moved, "rerun", "last");
  assert.equal(run.status, "succeeded", run.error);
  assert.equal(moved.read("sent"), sent);
  assert.deepEqual(run.results.given, JSON.parse(moved.read("given")));
  assert.match(
    stageOf(run, "random").reason,
    /^finished in run \w+, with other code or inputs; name it to run it again$/,
  );
});

Deno.test("after gc a rerun asks for the effect whose output it needs, by name", async () => {
  using box = new Sandbox();
  box.write(
    "w.ts",
    workflowText(
      TASKS,
      `stage("unused", effect(() => (send("unused"), 7)), {});
    const x = [stage("silent", effect(() => send("silent")), {}), stage("charge", effect(() => (send("charge"), 10)), {})];
    return stage("report", needing("up"), { x });`,
    ),
  );
  await attempt(box, "run", "w.ts");
  await box.json("gc", "--max-size", "0B");
  for (const name of ["up", "sent"]) box.write(name, "");
  for (let time = 0; time < 2; time++) {
    const run = await attempt(box, "rerun", "last");
    assert.deepEqual(statuses(run), { unused: "cached", silent: "cached", charge: "failed", report: "skipped" });
    assert.match(stageOf(run, "charge").error, /its output is gone.*rerun \w+ charge$/);
  }
  assert.equal(box.read("sent"), "");
  assert.deepEqual((await attempt(box, "rerun", "last", "charge")).results, [null, 10]);
  assert.equal(box.read("sent"), "charge ");
});

Deno.test("an effect counts as finished whichever rerun of a run did it", async () => {
  using box = new Sandbox();
  box.write(
    "w.ts",
    workflowText(
      TASKS,
      `const x = stage("mail", effect(() => send("mail")), { x: stage("first", needing("a"), { x: 1 }) });
    stage("last", needing("b"), { x });`,
    ),
  );
  const { id } = await attempt(box, "run", "w.ts");
  box.write("a", "");
  await attempt(box, "rerun", id);
  box.write("b", "");
  assert.equal((await attempt(box, "rerun", id)).status, "succeeded");
  assert.equal(box.read("sent"), "mail ");

  // What lies below a named stage is owed, even if that stage fails at first.
  Deno.removeSync(box.path("a"));
  await attempt(box, "rerun", id, "first");
  box.write("a", "");
  assert.equal((await attempt(box, "rerun", "last")).status, "succeeded");
  assert.equal(box.read("sent"), "mail mail ");
});

Deno.test("items that are named by position are known by their values when the list changes", async () => {
  using box = new Sandbox();
  box.write(
    "w.ts",
    workflowText(
      TASKS,
      `const x = stage.each("mail", effect(({ x }) => (send(x.to), x.to)), { x: JSON.parse(Deno.readTextFileSync("list")) }, {});
    return stage("last", needing("up"), { x });`,
    ),
  );
  box.write("list", '[{ "to": "a" }, { "to": "b" }]');
  await attempt(box, "run", "w.ts");
  box.write("list", '[{ "to": "c" }, { "to": "a" }, { "to": "b" }]');
  box.write("up", "");
  assert.deepEqual((await attempt(box, "rerun", "last")).results, ["c", "a", "b"]);
  assert.equal(box.read("sent"), "a b c ");
});

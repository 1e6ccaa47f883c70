import assert from "node:assert/strict";
import { Sandbox, statuses } from "../support/sandbox.ts";
import { stageOf, workflowText } from "../support/workflows.ts";

const ADD = `const add = task({ inputs: { a: number, b: number }, output: number, run: ({ a, b }) => a + b });`;

Deno.test("a run gives the contract's document, and the next one comes from the cache", async () => {
  using box = new Sandbox();
  box.write("fines.csv", "County,Fine,Plate\nK,10.5,A\nQ,20,B\n");
  box.write(
    "w.ts",
    workflowText(
      `import { readTable } from "quiver";
      console.log("printed while loading");
      const load = task({ inputs: { file: source() }, output: table({ county: "string", fine: "float64" }),
        run: ({ file }) => readTable(file) });
      const total = task({ inputs: { tickets: table({ fine: "float64" }), rate: number }, output: number,
        run: ({ tickets, rate }) => [...tickets.rows()].reduce((sum, { fine }) => sum + fine, 0) * rate });`,
      `return { total: stage("total", total, { tickets: stage("load", load, { file: params.source }), rate: params.rate }) };`,
      "source: z.string(), rate: z.number().default(1)",
    ),
  );
  const first = await box.json("run", "w.ts", "--source", "fines.csv");
  assert.equal(first.status, "succeeded");
  assert.deepEqual(first.results, { total: 30.5 });
  assert.deepEqual(statuses(first), { load: "ran", total: "ran" });
  assert.equal(Deno.readTextFileSync(stageOf(first, "load").output).slice(0, 6), "ARROW1");
  assert.equal(Deno.readTextFileSync(stageOf(first, "total").output), "30.5");

  const second = await box.json("run", "w.ts", "--source", "fines.csv", "--rate", "-2");
  assert.deepEqual(statuses(second), { load: "cached", total: "ran" });
  assert.equal(stageOf(second, "total").reason, "param `rate` 1 → -2");
  assert.deepEqual(second.results, { total: -61 });
  assert.deepEqual(await box.json("show", second.id.slice(0, 6)), second);
  assert.deepEqual((await box.json("runs")).map(({ id }: { id: string }) => id), [second.id, first.id]);
});

Deno.test("independent stages run side by side, in processes that are reused", async () => {
  using box = new Sandbox();
  box.write(
    "w.ts",
    workflowText(
      `const meet = task({ inputs: { me: value(z.string()), other: value(z.string()), after: optional(number) }, output: number,
        async run({ me, other }) { Deno.writeTextFileSync(me, ""); await until(other); return Deno.pid; } });`,
      `const a = stage("a", meet, { me: "a", other: "b" }, { timeout: "1m" });
       const b = stage("b", meet, { me: "b", other: "a" }, { timeout: "1m" });
       return [a, b, stage("c", meet, { me: "c", other: "c", after: a })];`,
    ),
  );
  const { results: [a, b, c] } = await box.json("run", "w.ts", "--jobs", "2");
  assert.notEqual(a, b);
  assert.ok([a, b].includes(c));
});

Deno.test("a failure skips only what depends on it, and rerun repeats nothing that finished", async () => {
  using box = new Sandbox();
  box.write(
    "w.ts",
    workflowText(
      `${ADD}
      const effect = task({ inputs: {}, output: number, cache: false,
        run() { Deno.writeTextFileSync("effects", "x", { append: true }); return 1; } });
      const fragile = task({ inputs: { a: number }, output: number,
        run({ a }) { if (!exists("fixed")) throw new Error("the cause"); return a; } });`,
      `const one = stage("effect", effect, {});
       const below = stage("below", add, { a: stage("fragile", fragile, { a: one }), b: params.b });
       return { end: stage("end", add, { a: below, b: 1 }), apart: stage("apart", add, { a: one, b: 100 }) };`,
      "b: z.number()",
    ),
  );
  const { code, stdout, stderr } = await box.quiver("run", "w.ts", "--b", "5", "--json");
  const failed = JSON.parse(stdout);
  assert.equal(code, 1);
  assert.deepEqual(statuses(failed), {
    effect: "ran",
    fragile: "failed",
    below: "skipped",
    end: "skipped",
    apart: "ran",
  });
  assert.match(stderr, new RegExp(`fragile failed: the cause\n.*\n.*deno task rerun ${failed.id}\n$`));
  assert.doesNotMatch(stderr, /^\s+at /m);

  box.write("fixed", "");
  const rerun = await box.json("rerun", failed.id);
  assert.deepEqual(statuses(rerun), { effect: "cached", fragile: "ran", below: "ran", end: "ran", apart: "cached" });
  assert.deepEqual(rerun.results, { end: 7, apart: 101 });
  assert.equal(box.read("effects"), "x");

  const forced = await box.json("rerun", "last", "effect");
  assert.equal(stageOf(forced, "effect").reason, "forced");
  assert.equal(box.read("effects"), "xx");
});

Deno.test("a stage is retried with a growing wait, and each attempt has its own log", async () => {
  using box = new Sandbox();
  box.write(
    "w.ts",
    workflowText(
      `const flaky = task({ inputs: {}, output: number,
        run(_, { attempt, log }) { log("try", attempt); if (attempt < 3) throw new QuiverError("not yet"); return attempt; } });`,
      `return stage("flaky", flaky, {}, { retries: 5, backoff: "20ms" });`,
    ),
  );
  const run = await box.json("run", "w.ts");
  assert.equal(run.results, 3);
  assert.equal(stageOf(run, "flaky").attempts, 3);
  const log = (await box.json("logs", run.id, "flaky")).map(({ attempt, text }: Record<string, string>) =>
    `${attempt} ${text}`
  );
  assert.deepEqual(log, [
    "1 try 1",
    "1 Attempt 1 of 6 failed, trying again in 20 ms: not yet",
    "2 try 2",
    "2 Attempt 2 of 6 failed, trying again in 40 ms: not yet",
    "3 try 3",
  ]);
});

Deno.test("outputs are checked against their declared types", async () => {
  using box = new Sandbox();
  box.write(
    "w.ts",
    workflowText(
      `const text = task({ inputs: {}, output: number, run: () => "seven" });
      const date = task({ inputs: {}, output: value(z.any()), run: () => ({ at: [new Date(0)] }) });
      const rows = task({ inputs: {}, output: table({ fine: "float64" }), run: () => [{ county: "K" }] });
      const half = task({ inputs: {}, output: { a: number, b: bytes() }, run: () => ({ a: 1 }) });`,
      `stage("text", text, {}); stage("date", date, {}); stage("rows", rows, {}); stage("half", half, {});`,
    ),
  );
  const run = JSON.parse((await box.quiver("run", "w.ts", "--json")).stdout);
  assert.match(stageOf(run, "text").error, /expected number.*"seven"/);
  assert.match(stageOf(run, "date").error, /a Date at \.at\[0\]/);
  assert.match(stageOf(run, "rows").error, /fine/);
  assert.match(stageOf(run, "half").error, /Output "b" must be a Uint8Array/);
});

Deno.test("a mapped stage caches, retries and shows each item, and gathers them in order", async () => {
  using box = new Sandbox();
  box.write(
    "w.ts",
    workflowText(
      `const range = task({ inputs: { n: number }, output: value(z.array(z.number())),
        run: ({ n }) => Array.from({ length: n }, (_, i) => 10 * (n - i)) });
      const square = task({ inputs: { x: number }, output: { square: number, raw: bytes() },
        run({ x }, { attempt }) {
          if (x === 20 && attempt === 1) throw new Error("once");
          return { square: x * x, raw: Uint8Array.of(x) };
        } });
      const join = task({ inputs: { raws: list(bytes()) }, output: value(z.string()), run: ({ raws }) => raws.join() });`,
      `const { square: squares, raw } = stage.each("sq", square, { x: stage("range", range, { n: params.n }) }, {}, { retries: 1, backoff: 1 });
       return { squares, first: squares.field(0), joined: stage("join", join, { raws: raw }) };`,
      "n: z.number()",
    ),
  );
  const two = await box.json("run", "w.ts", "--n", "2");
  assert.deepEqual([stageOf(two, "sq[20]").attempts, stageOf(two, "sq[10]").attempts], [2, 1]);
  const three = await box.json("run", "w.ts", "--n", "3");
  assert.deepEqual(three.results, { squares: [900, 400, 100], first: 900, joined: "30,20,10" });
  assert.deepEqual(statuses(three), {
    range: "ran",
    sq: "ran",
    "sq[30]": "ran",
    "sq[20]": "cached",
    "sq[10]": "cached",
    join: "ran",
  });
  assert.deepEqual((await box.json("run", "w.ts", "--n", "0")).results, { squares: [], joined: "" });
});

Deno.test("mapping over a source takes each file on its own", async () => {
  using box = new Sandbox();
  box.write("data/a.txt", "1");
  box.write("data/b.txt", "2");
  box.write(
    "w.ts",
    workflowText(
      `const read = task({ inputs: { file: source() }, output: number, run: ({ file }) => +Deno.readTextFileSync(file) });`,
      `return stage.each("read", read, { file: "data/*.txt" }, {});`,
    ),
  );
  await box.json("run", "w.ts");
  box.write("data/b.txt", "3");
  const run = await box.json("run", "w.ts");
  assert.deepEqual(run.results, [1, 3]);
  assert.deepEqual(statuses(run), { read: "ran", "read[a.txt]": "cached", "read[b.txt]": "ran" });
  assert.equal(stageOf(run, "read[b.txt]").reason, "input file b.txt changed");
});

Deno.test("metrics and notes come back with a cached stage, and a broken chart fails nothing", async () => {
  using box = new Sandbox();
  box.write(
    "w.ts",
    workflowText(
      `const tell = task({ inputs: {}, output: value(z.void()), run(_, { metric, note, chart }) {
        metric("rows", 1); metric("rows", 2); note("x".repeat(9000));
        chart({ kind: "bar", title: "uneven", x: ["a"], series: [{ name: "n", values: [1, 2] }] });
        chart(() => { throw new Error("no chart"); });
      } });`,
      `stage("tell", tell, {});`,
    ),
  );
  const first = await box.quiver("run", "w.ts");
  assert.equal(first.code, 0);
  assert.equal(first.stderr.match(/A chart was left out/g)?.length, 2);
  const { status, metrics, notes } = stageOf(await box.json("run", "w.ts"), "tell");
  assert.deepEqual({ status, metrics, notes }, { status: "cached", metrics: { rows: 2 }, notes: ["x".repeat(9000)] });
});

Deno.test("secrets are masked in all that is stored or printed, and a rerun gets them back", async () => {
  using box = new Sandbox();
  const secret = "hunter2/s3cret";
  box.env = { API_TOKEN: secret };
  box.write(
    "w.ts",
    workflowText(
      `const leak = task({ inputs: { url: value(z.string()) }, output: number, secrets: ["API_TOKEN"], run({ url }, { note }) {
        console.error(url, encodeURIComponent(Deno.env.get("API_TOKEN")));
        note(url);
        if (!exists("fixed")) throw new Error("refused " + url);
        return url.length;
      } });`,
      `return stage("leak", leak, { url: params.url });`,
      "url: z.string()",
    ),
  );
  const { stdout, stderr } = await box.quiver("run", "w.ts", "--url", `key=${secret}`, "--json");
  assert.match(stderr, /refused key=<secret API_TOKEN>/);
  box.write("fixed", "");
  assert.equal((await box.json("rerun", "last")).results, 4 + secret.length);
  const { stdout: stored } = await new Deno.Command("grep", { args: ["-rl", "hunter2", box.home] }).output();
  assert.equal(new TextDecoder().decode(stored), "");
  assert.doesNotMatch(stdout + stderr, /hunter2/);
});

Deno.test("a failure shows its cause but no part of a secret, and stdin is empty", async () => {
  using box = new Sandbox();
  box.env = { API_TOKEN: `hunter2-${"0123456789".repeat(9)}` };
  box.write(
    "w.ts",
    workflowText(
      `const cat = task({ inputs: {}, output: number,
        run: () => new Deno.Command("cat", { stdin: "inherit" }).outputSync().stdout.length });
      const odd = task({ inputs: {}, output: number, run() { throw { code: 7 }; } });
      const wraps = task({ inputs: {}, output: number, run() { throw new Error("outer", { cause: new Error("inner") }); } });
      const leak = task({ inputs: {}, output: number, secrets: ["API_TOKEN"], run: () => Deno.env.get("API_TOKEN") });`,
      `stage("odd", odd, {}); stage("wraps", wraps, {}); stage("leak", leak, {});
       return stage("cat", cat, {}, { timeout: "1m" });`,
    ),
  );
  const run = JSON.parse((await box.quiver("run", "w.ts", "--json")).stdout);
  assert.equal(run.results, 0);
  assert.equal(stageOf(run, "odd").error, "It threw { code: 7 }.");
  assert.match(stageOf(run, "leak").error, /It was "<secret API_TOKEN>…/);
  assert.match((await box.quiver("logs", "last", "wraps")).stdout, /Caused by: inner\nwraps failed: outer\n$/);
});

Deno.test("a forced stage that fails is run again by rerun, not taken from the cache", async () => {
  using box = new Sandbox();
  box.write(
    "w.ts",
    workflowText(
      `const fetch = task({ inputs: {}, output: number, run: () => +Deno.readTextFileSync("remote") });`,
      `return stage("fetch", fetch, {});`,
    ),
  );
  box.write("remote", "1");
  await box.json("run", "w.ts");
  box.write("remote", "down");
  assert.equal((await box.quiver("run", "w.ts", "--force", "fetch")).code, 1);
  box.write("remote", "2");
  assert.equal((await box.json("rerun", "last")).results, 2);
});

Deno.test("a result that names an item which is not there fails the run", async () => {
  using box = new Sandbox();
  box.write(
    "w.ts",
    workflowText(
      `const raw = task({ inputs: { x: number }, output: bytes(), run: () => new Uint8Array() });`,
      `return stage.each("raw", raw, { x: [] }, {}).field(3);`,
    ),
  );
  const { status, error } = JSON.parse((await box.quiver("run", "w.ts", "--json")).stdout);
  assert.equal(status, "failed");
  assert.match(error, /"raw" has no item 3/);
});

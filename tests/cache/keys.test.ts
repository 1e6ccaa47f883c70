import assert from "node:assert/strict";
import { relative } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { statIfPresent } from "../../lib/base/files.ts";
import { listSourceFiles } from "../../lib/base/source-files.ts";
import { Sandbox, statuses } from "../support/sandbox.ts";
import { workflowText } from "../support/workflows.ts";

Deno.test("a captured Intl function, the time zone of a date input, the locale and a SQLite log are in the key", async () => {
  using box = new Sandbox();
  using database = new DatabaseSync(box.path("app.db"));
  database.exec("pragma journal_mode = wal; create table t (n); pragma wal_checkpoint(truncate)");
  box.write(
    "w.ts",
    workflowText(
      `import { DatabaseSync } from "node:sqlite";
    const any = value(z.any());
    const day = task({ inputs: { at: value(z.coerce.date()) }, output: any, run: ({ at }) => at.getDate() });
    const count = task({ inputs: { file: source() }, output: any,
      run: ({ file }) => new DatabaseSync(file, { readOnly: true }).prepare("select count(*) n from t").get().n });`,
      `const { format } = new Intl.NumberFormat("en-US", { style: "currency", currency: params.currency });
    stage("plain", task({ inputs: {}, output: any, run: () => 1 }), {});
    return [
      stage("price", task({ inputs: {}, output: any, run: () => format(5) }), {}),
      stage("day", day, { at: "2026-03-01T02:00:00Z" }),
      stage("local", task({ inputs: {}, output: any, run: () => 1.5.toLocaleString() }), {}),
      stage("count", count, { file: "app.db" }),
    ];`,
      "currency: z.string()",
    ),
  );
  box.env = { TZ: "UTC", LC_ALL: "en_US.UTF-8" };
  assert.deepEqual((await box.json("run", "w.ts", "--currency", "USD")).results, ["$5.00", 1, "1.5", 0]);
  database.exec("insert into t values (1)");
  box.env = { TZ: "America/New_York", LC_ALL: "de_DE.UTF-8" };
  const second = await box.json("run", "w.ts", "--currency", "EUR");
  assert.deepEqual([second.results, statuses(second).plain], [["€5.00", 28, "1,5", 1], "cached"]);
  const { stages } = await box.json("run", "w.ts", "--currency", "EUR");
  assert.deepEqual(stages.filter(({ status }: { status: string }) => status !== "cached"), []);
});

Deno.test("equal files in different folders are different sources to a task that looks at where they are", async () => {
  using box = new Sandbox();
  for (const shop of ["east", "west"]) {
    box.write(`data/${shop}/n.txt`, "0");
    box.write(`data/${shop}/n.txt.rate`, String(shop.charCodeAt(0)));
  }
  box.write(
    "w.ts",
    workflowText(
      `const of = (run) => task({ inputs: { file: source() }, output: value(z.any()), run });
    const initial = of(({ file }) => file.split("/").at(-2)[0]), shop = of(({ file }) => file.split("/").at(-2));
    const beside = of(({ file }) => Number(Deno.readTextFileSync(file + ".rate")));
    const files = ["data/east/n.txt", "data/west/n.txt"];`,
      `return [
      stage.each("glob", initial, { file: "data/*/n.txt" }, {}), stage.each("list", initial, { file: files }, {}),
      ...[shop, beside].map((task, n) => files.map((file, m) => stage("s" + n + m, task, { file }))),
    ];`,
    ),
  );
  const { results } = await box.json("run", "w.ts", "--jobs", "1");
  assert.deepEqual(results, [["e", "w"], ["e", "w"], ["east", "west"], [101, 119]]);
});

Deno.test("a glob looks into linked folders, and ends where links form a loop", () => {
  using box = new Sandbox();
  for (const name of ["data/2026/x.csv", "archive/2025/x.csv", "data/.hidden/x.csv", "data/2026/y.txt"]) {
    box.write(name, "");
  }
  Deno.symlinkSync("../archive/2025", box.path("data/2025"));
  Deno.symlinkSync("nowhere", box.path("data/broken"));
  const matches = (glob: string) => listSourceFiles(box.path(glob)).map((file) => relative(box.folder, file));
  const both = ["data/2025/x.csv", "data/2026/x.csv"];
  for (
    const glob of [
      "*/*.csv",
      "**/*.csv",
      "202[56]/x.csv",
      "{2025/x,2026/x}.csv",
      "20??/{x,z}.csv",
      "{2025..2026}/x.csv",
    ]
  ) {
    assert.deepEqual(matches(`data/${glob}`), both, glob);
  }
  assert.deepEqual(matches("data/**"), [...both, "data/2026/y.txt"]);
  Deno.symlinkSync("..", box.path("data/2026/up"));
  assert.deepEqual(matches("data/**/*.csv"), both);
});

Deno.test("gc keeps a recent output that a forced run has replaced, and the newer one is reused", async () => {
  using box = new Sandbox();
  box.write(
    "w.ts",
    workflowText(
      `const t = task({ inputs: {}, output: table({ at: "float64" }), run: () => [{ at: Math.random() }] });`,
      `return stage("t", t, {});`,
    ),
  );
  const [first, second] = [await box.json("run", "w.ts"), await box.json("run", "w.ts", "--force", "t")];
  await box.json("gc");
  assert.ok(statIfPresent(first.results.path));
  assert.equal((await box.json("run", "w.ts")).results.path, second.results.path);
});

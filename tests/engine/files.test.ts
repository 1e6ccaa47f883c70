import assert from "node:assert/strict";
import { basename } from "node:path";
import { packFolder, unpackFolder } from "../../lib/base/formats/folder-archive.ts";
import { sha256File } from "../../lib/base/hash.ts";
import { History } from "../../lib/history/history.ts";
import { openTable } from "../../lib/table/table.ts";
import { downloadRoutes } from "../../ui/routes/downloads.ts";
import { Sandbox, statuses } from "../support/sandbox.ts";
import { stageOf, workflowText } from "../support/workflows.ts";

const TASKS = `import { file, folder } from "quiver";
import { read } from "quiver/tasks";
const put = (path, text) => (Deno.writeTextFileSync(path, text), path);
const text = value(z.string());
const make = task({ inputs: { name: text }, output: file(), run: ({ name }, c) => put(c.scratch + "/" + name, "n\\n1\\n") });
const spoil = task({ inputs: { one: file() }, output: file(), run: ({ one }) => put(one, "spoilt") });
const show = task({
  inputs: { all: list(file()) },
  output: text,
  run: ({ all }) => all.map((path) => path.split("/").pop() + "=" + Deno.readTextFileSync(path)).join(),
});`;

Deno.test("files and folders pass between stages as copies, under their names", async () => {
  using box = new Sandbox();
  box.write("mine.txt", "mine");
  const top = `${TASKS}
    const site = task({ inputs: { one: file() }, output: { all: folder(), page: file(), mine: file() }, run({ one }, c) {
      Deno.copyFileSync(one, c.scratch + "/a.csv");
      return { all: c.scratch, page: c.scratch + "/a.csv", mine: "mine.txt" };
    } });
    const listed = task({ inputs: { all: folder() }, output: text, run: ({ all }) => [...Deno.readDirSync(all)].map((e) => e.name).join() });`;
  const build = `const one = stage("make", make, { name: params.name });
    const spoilt = stage("spoil", spoil, { one });
    const made = stage("site", site, { one });
    const many = stage.each("many", make, { name: ["x.csv", "y.csv"] }, {});
    stage.each("readEach", read, { source: many }, { options: {} });
    return {
      one,
      shown: stage("show", show, { all: [one, spoilt, made.page, made.mine] }),
      listed: stage("listed", listed, { all: made.all }),
      counts: stage("read", read, { source: made.all, options: {} }).counts,
    };`;
  const path = box.write("w.ts", workflowText(top, build, `name: z.string().default("a.csv")`));
  const first = await box.json("run", path, "--jobs", "1");
  assert.equal(first.results.shown, "a.csv=n\n1\n,a.csv=spoilt,a.csv=n\n1\n,mine.txt=mine");
  assert.equal(first.results.listed, "a.csv");
  assert.deepEqual(first.results.counts, { read: 1, rejected: 0 });
  assert.equal(statuses(first)["readEach[y.csv]"], "ran");
  assert.match(first.results.one.path, /\.csv$/);
  assert.equal(Deno.readTextFileSync(first.results.one.path), "n\n1\n");
  assert.equal(Deno.statSync(box.path("mine.txt")).nlink, 1);

  const renamed = await box.json("run", path, "--name", "b.csv", "--jobs", "1");
  assert.match(renamed.results.shown, /^b\.csv=/);
  assert.equal(statuses(renamed).listed, "cached");
});

Deno.test("a file output that is not there, or is a folder, is refused with the cause", async () => {
  using box = new Sandbox();
  const top = `import { file } from "quiver";
    const give = task({ inputs: { path: value(z.any()) }, output: file(), run: ({ path }) => path });`;
  const path = box.write("w.ts", workflowText(top, `stage.each("give", give, { path: ["absent", "/tmp", 3] }, {});`));
  const run = JSON.parse((await box.quiver("run", path, "--json")).stdout);
  assert.match(stageOf(run, "give[absent]").error, /there is nothing at/);
  assert.match(stageOf(run, "give[/tmp]").error, /Declare it with folder\(\)/);
  assert.match(stageOf(run, "give[3]").error, /must be the path of a file, not 3/);
});

Deno.test("the dashboard offers a user's HTML as a download, and never as a page", async () => {
  using box = new Sandbox();
  const run = await box.json("run", box.write("w.ts", workflowText(TASKS, `stage("make", make, { name: "a.html" });`)));
  using history = new History(box.home);
  const app = downloadRoutes({ history, places: { home: box.home } } as never);
  const response = await app.request(`/runs/${run.id}/stages/make/output`);
  assert.equal(response.headers.get("content-type"), "application/octet-stream");
  assert.equal(response.headers.get("content-disposition"), 'attachment; filename="a.html"');
  assert.equal(await response.text(), "n\n1\n");
});

Deno.test("a folder's archive keeps names, empty folders and executables, and nothing of when it was made", async () => {
  using box = new Sandbox();
  const long = `a/${"é".repeat(100)}/${"x".repeat(200)}`;
  for (const [name, text] of [[long, "long"], ["a/.hidden", ""], ["a/run.sh", "echo"], ["outside", "linked"]]) {
    box.write(name, text);
  }
  Deno.mkdirSync(box.path("a/empty"));
  Deno.chmodSync(box.path("a/run.sh"), 0o700);
  Deno.symlinkSync("../outside", box.path("a/link"));
  await packFolder(box.path("a"), box.path("a.tar"));
  await unpackFolder(box.path("a.tar"), box.path("b"));
  assert.deepEqual([box.read(`b${long.slice(1)}`), box.read("b/link"), box.read("b/.hidden")], ["long", "linked", ""]);
  assert.ok(Deno.statSync(box.path("b/empty")).isDirectory && Deno.statSync(box.path("b/run.sh")).mode! & 0o100);
  Deno.utimeSync(box.path("b/link"), 5, 5);
  await packFolder(box.path("b"), box.path("b.tar"));
  assert.equal(await sha256File(box.path("b.tar")), await sha256File(box.path("a.tar")));

  Deno.symlinkSync("..", box.path("a/empty/up"));
  await assert.rejects(packFolder(box.path("a"), box.path("c.tar")), /a link to a folder that holds it/);
});

Deno.test("large tables that are made, read or copied are stored under their hashes, and reused", async () => {
  using box = new Sandbox();
  const top = `import { readFiles } from "quiver";
    const make = task({ inputs: {}, output: table(), run: () => ({ n: new Float64Array(1.2e6).map((_, row) => row) }) });
    const most = task({ inputs: { rows: table() }, output: table(), run: ({ rows }) => rows.filter((row) => row !== 5) });
    const twice = task({ inputs: { rows: table() }, output: { one: table(), other: table() }, async run({ rows }) {
      const { table } = await readFiles(rows.path);
      return { one: table, other: table };
    } });`;
  const build = `stage("twice", twice, { rows: stage("most", most, { rows: stage("make", make, {}) }) }); return {};`;
  const path = box.write("w.ts", workflowText(top, build));
  const { stages: [made, most, twice] } = await box.json("run", path);
  for (const stored of [made.output, most.output, twice.outputs.one]) {
    assert.equal(basename(stored), `${await sha256File(stored)}.arrow`);
    assert.equal(Deno.statSync(stored).nlink, 1);
  }
  assert.deepEqual([twice.outputs.one, twice.outputs.other], [most.output, most.output]);
  assert.deepEqual([...openTable(most.output).slice(4, 6).numbers("n")], [4, 6]);
  assert.deepEqual(Object.values(statuses(await box.json("run", path))), ["cached", "cached", "cached"]);
});

import assert from "node:assert/strict";
import { DatabaseSync } from "node:sqlite";
import { pathToFileURL } from "node:url";
import { statIfPresent } from "../../lib/base/files.ts";
import { modulePath } from "../../lib/base/installation.ts";
import { insteadOfLoadTime, withLoadClock } from "../../lib/cache/code/values/load-clock.ts";
import { eventually, finished, Sandbox, statuses } from "../support/sandbox.ts";
import { stageOf, workflowText } from "../support/workflows.ts";
import { IMPORTS, KINDS, MOMENTS, spellingsOf, worldOf } from "./spellings.ts";

/** A workflow with a stage for each expression, which returns it. */
function returning(expressions: Record<string, string>, top = "") {
  const stages = Object.entries(expressions).map(([name, expression]) =>
    `"${name}": stage("${name}", task({ inputs: {}, output: value(z.any()), run: async (_, context) => ${expression} }), {})`
  );
  return workflowText(`${IMPORTS}\n${top}`, `return { ${stages} };`);
}

const run = (box: Sandbox, ...args: string[]) => box.json("run", "w.ts", "--jobs", "1", ...args);
const ran = (document: Parameters<typeof statuses>[0]) =>
  Object.entries(statuses(document)).flatMap(([name, status]) => status === "ran" ? [name] : []);

Deno.test("every spelling of a read is watched, and named in plan and in the reason", async () => {
  using box = new Sandbox();
  const all = KINDS.flatMap((kind) => spellingsOf(kind, kind).map((read, n) => [`${kind}${n}`, read]));
  box.write("w.ts", returning(Object.fromEntries(all)));
  const setWorld = (digit: number) => {
    for (const kind of KINDS.filter((kind) => kind !== "variable")) {
      for (const [name, text] of Object.entries(worldOf(kind, kind, digit))) {
        const path = box.write(name, text ?? "");
        if (text === undefined) Deno.removeSync(path);
      }
    }
    box.env = digit === 0 ? {} : { variable: "1" };
  };
  setWorld(0);
  const first = await run(box);
  setWorld(1);
  const plan = await box.json("plan", "w.ts");
  const second = await run(box);
  const reasons =
    /^(file file changed|file presence was added|the listing of folder folder changed|environment variable variable changed|an environment variable was set or unset)$/;
  for (const [name, read] of all) {
    assert.notDeepEqual(second.results[name], first.results[name], read);
    assert.match(stageOf(second, name).reason, reasons, read);
    assert.equal(stageOf(plan, name).reason, stageOf(second, name).reason);
  }
  setWorld(0);
  assert.deepEqual(ran(await run(box)), []);
});

Deno.test("a read counts for each stage that uses it, whichever made it first in their process", async () => {
  using box = new Sandbox();
  const stages: Record<string, string> = {};
  const imports = Object.values(MOMENTS).flatMap((moment, n) => {
    for (const name of [`early${n}`, `late${n}`]) box.write(`${name}.ts`, IMPORTS + moment(`slurp("${name}.txt")`));
    for (const twin of ["a", "b"]) {
      stages[`early${n}-${twin}`] = `("${twin}", early${n}())`;
      stages[`late${n}-${twin}`] = `("${twin}", (await import("./late${n}.ts")).f())`;
    }
    return `import { f as early${n} } from "./early${n}.ts";`;
  });
  box.write("w.ts", returning(stages, imports.join("")));
  const put = (when: string, text: string) => imports.forEach((_, n) => box.write(`${when}${n}.txt`, text));
  for (const when of ["early", "late"]) put(when, "old");
  await run(box);
  put("late", "new");
  assert.deepEqual(ran(await run(box)), Object.keys(stages).filter((name) => name.startsWith("late")));
  put("early", "new");
  assert.deepEqual(new Set(Object.values((await run(box)).results)), new Set(["new"]));
});

Deno.test("reads by native code, threads, packages and command lines are watched, each for its own stage", async () => {
  using box = new Sandbox();
  const report = JSON.stringify(pathToFileURL(modulePath("lib/cache/reads/report")));
  const reads = {
    polars: `(await import("nodejs-polars")).default.readCSV("polars.csv", { hasHeader: false }).row(0)[0]`,
    glob:
      `(await (await import("nodejs-polars")).default.scanCSV("glob/*.csv", { hasHeader: false }).collect()).row(0)[0]`,
    sqlite: `existsSync("a.db") && new DatabaseSync("a.db").prepare("select n from t").get().n`,
    staged: `(fs.symlinkSync(join(here, "staged"), context.scratch + "/in"), slurp(context.scratch + "/in/a"))`,
    opened: `opened.prepare("select n from t").get().n`,
    thread: `new Promise((done) => {
      const worker = new Worker("data:text/javascript,postMessage(Deno.readTextFileSync('thread.txt'))", { type: "module" });
      worker.onmessage = ({ data }) => (worker.terminate(), done(data));
    })`,
    fetch: `(await fetch(new URL("fetch.txt", import.meta.url))).text()`,
    script: `new TextDecoder().decode(new Deno.Command("sh", { args: [join(here, "script.sh")] }).outputSync().stdout)`,
    shell: `(await promisify(exec)("cat <shell.txt")).stdout`,
    copy: `(fs.copyFileSync("copy.txt", context.scratch + "/a"), slurp(context.scratch + "/a"))`,
    size: `fs.statSync("size.txt").size - 1`,
    link: `slurp(join(fs.realpathSync("current"), "n"))`,
    moved: `(process.chdir("deep"), slurp("moved.txt"))`,
    source: `slurp("helper.ts").at(-1)`,
    package: `setting()`,
    reported: `(reportFile("told"), accountedFor(() => String(execSync("cat told/*"))))`,
  };
  box.write(
    "w.ts",
    returning(
      reads,
      `import { DatabaseSync } from "node:sqlite"; import { promisify } from "node:util";
    import { exec, execSync } from "node:child_process"; import { accountedFor, reportFile } from ${report};
    import { setting } from "./node_modules/config/index.mjs"; import "./helper.ts";
    const opened = new DatabaseSync("b.db", { readOnly: true });`,
    ),
  );
  box.write(
    "node_modules/config/index.mjs",
    `import fs from "node:fs";
    const held = fs.readFileSync("package.txt", "utf8"); export const setting = () => held;`,
  );
  const setWorld = (n: number) => {
    const texts = ["polars.csv", "glob/a.csv", "thread.txt", "fetch.txt", "shell.txt", "copy.txt", "deep/moved.txt"];
    for (const name of [...texts, "package.txt", "told/a", "staged/a"]) box.write(name, String(n));
    box.write("script.sh", `printf ${n}`);
    box.write("helper.ts", `// ${n}`);
    box.write("size.txt", "x".repeat(n + 1));
    box.write(`v${n}/n`, String(n));
    if (n > 1) Deno.removeSync(box.path("current"));
    Deno.symlinkSync(`v${n}`, box.path("current"));
    for (const name of ["a.db", "b.db"]) {
      using database = new DatabaseSync(box.path(name));
      database.exec(`drop table if exists t; create table t as select ${n} as n`);
    }
  };
  setWorld(1);
  await run(box);
  assert.deepEqual(ran(await run(box)), []);
  setWorld(2);
  const second = await run(box);
  for (const name of Object.keys(reads)) assert.equal(Number(second.results[name]), 2, name);
  assert.match(stageOf(second, "shell").notes[0], /used a subprocess \(cat\)/);
  assert.deepEqual(["reported", "polars", "copy"].map((name) => stageOf(second, name).notes), [
    undefined,
    undefined,
    undefined,
  ]);
  box.write("polars.csv", "3");
  assert.deepEqual(ran(await run(box)), ["polars"]);
});

Deno.test("a stage's own files, and values that differ in every process, do not stop it from being cached", async () => {
  using box = new Sandbox();
  box.write("count", "0");
  box.write("seeds/a", "a");
  box.write(
    "w.ts",
    returning(
      {
        scratch: `(Deno.writeTextFileSync(context.scratch + "/a", "a"), slurp(context.scratch + "/a"))`,
        temporary: `slurp(await Deno.makeTempFile())`,
        output: `(fs.mkdirSync("out/a", { recursive: true }), fs.writeFileSync("out/a/b", "b"), slurp("out/a/b"))`,
        stream: `new Promise((done) => fs.createWriteStream("out/stream").end("a", () => done(1)))`,
        renamed: `(await fsp.writeFile("out/draft", "a"), await fsp.rename("out/draft", "out/final"), 1)`,
        log: `(existsSync("log") || fs.writeFileSync("log", ""), fs.appendFileSync("log", "a"), 1)`,
        sameLog: `(Deno.writeTextFileSync("log", "b", { append: true }), 1)`,
        awaitedLog: `(await fsp.appendFile("log", "c"), await fsp.mkdir("logs/a", { recursive: true }), 1)`,
        lastLog: `new Promise((done) => fs.createWriteStream("log", { flags: "a" }).end("d", () => done(1)))`,
        seeded: `existsSync("seed") ? slurp("seed") : (fs.writeFileSync("seed", "0"), "0")`,
        counter: `(fs.writeFileSync("count", String(Number(slurp("count")) + 1)), 1)`,
        polars:
          `((await import("nodejs-polars")).default.DataFrame({ a: [1] }).writeCSV("out/a.csv"), slurp("out/a.csv"))`,
        insert: `(new DatabaseSync("out.db").exec("create table if not exists t (n); insert into t values (1)"), 1)`,
        otherInsert: `(new DatabaseSync("out.db").exec("insert into t values (2)"), 1)`,
        published: `(fs.writeFileSync("out/v1", "a"), fs.symlinkSync("v1", "out/latest"), 1)`,
        copied:
          `(await fsp.cp("seeds", context.scratch + "/a", { recursive: true }), await fsp.cp("seeds", "out/seeds", { recursive: true }), 1)`,
        arrow: `labels.day(0)`,
        copy: `childEnv.LC_ALL`,
        wholeCopy: `Object.keys(childEnv).includes("LC_ALL")`,
        logger: `(logger.info("a"), 1)`,
        large: `large.get(5).n`,
      },
      `import { DatabaseSync } from "node:sqlite";
    class Labels { pad(n) { return String(n).padStart(2, "0"); } day = (ms) => this.pad(new Date(ms).getUTCDate()); }
    const labels = new Labels(), childEnv = { ...process.env, LC_ALL: "C" };
    const logger = { at: Date.now(), began: new Date(), watch: [performance.now(), process.hrtime.bigint(), Temporal.Now.instant()], info(text) { console.log(Date.now() - this.at, text); } };
    const large = new Map(Array.from({ length: 50_000 }, (_, n) => [n, { n }]));`,
    ),
  );
  await run(box);
  Deno.removeSync(box.path("out"), { recursive: true });
  box.write("unrelated.txt", "");
  box.env = { SSH_TTY: "/dev/pts/9" };
  assert.deepEqual(ran(await run(box)), []);
  box.env = { OTHER: "1" };
  for (const name of ["count", "seed"]) box.write(name, "7");
  assert.deepEqual(ran(await run(box)), ["seeded", "counter", "wholeCopy"]);
});

Deno.test("the time of loading counts by its date, and any other time in full", async () => {
  const [before, [during, clock]] = [Date.now() - 5, await withLoadClock(() => Promise.resolve(Date.now()))];
  assert.match(insteadOfLoadTime(during, clock)!, new RegExp(new Date(during).toISOString().slice(0, 10)));
  for (const other of [before, Date.now(), performance.now(), 150.5, "2026-01-01T00:00:00Z", 5n]) {
    assert.equal(insteadOfLoadTime(other, clock), undefined);
  }
});

Deno.test("each item of a mapped stage depends on its own reads, and a read on load is named", async () => {
  using box = new Sandbox();
  box.write(
    "w.ts",
    workflowText(
      `${IMPORTS} const config = JSON.parse(slurp("config.json"));
    const one = task({ inputs: { id: number }, output: number, run: ({ id }) => config.rate * slurp(id + ".txt") });`,
      `return stage.each("one", one, { id: [1, 2, 3] }, {});`,
    ),
  );
  for (const id of [1, 2, 3]) box.write(`${id}.txt`, "1");
  box.write("config.json", '{ "rate": 1, "skip": [], "more": null }');
  await run(box);
  box.write("1.txt", "5");
  assert.deepEqual(ran(await run(box)), ["one", "one[1]"]);
  box.write("config.json", '{ "rate": 2 }');
  const third = await run(box);
  assert.deepEqual(third.results, [10, 2, 2]);
  assert.equal(stageOf(third, "one[2]").reason, "file config.json changed; `config` in w.ts changed");
});

Deno.test("other stages' reads on load do not crowd the cause out of a reason", async () => {
  using box = new Sandbox();
  const names = ["a", "b", "c", "d"];
  box.write("w.ts", returning({ last: "d" }, names.map((name) => `const ${name} = slurp("${name}.txt");`).join("")));
  for (const name of names) box.write(`${name}.txt`, "1");
  await run(box);
  for (const name of names) box.write(`${name}.txt`, "2");
  assert.match(stageOf(await box.json("plan", "w.ts"), "last").reason, /^`d` in w\.ts changed; file /);
});

Deno.test("reads are checked where the project and the working folder are now", async () => {
  using box = new Sandbox();
  using copy = new Sandbox();
  const text = returning({
    beside: `slurp(join(here, "a.txt"))`,
    relative: `slurp("a.txt")`,
    resolved: `slurp(resolve("a.txt"))`,
    spelled: `slurp(${JSON.stringify(box.path("b.txt"))})`,
  });
  for (const one of [box, copy]) {
    for (const name of ["w.ts", "a.txt", "b.txt"]) one.write(name, name === "w.ts" ? text : "1");
  }
  await run(box);
  copy.env = { QUIVER_HOME: box.home };
  assert.deepEqual(ran(await run(copy)), []);
  box.write("b.txt", "2");
  assert.deepEqual(ran(await run(copy)), ["spelled"]);
  box.write("below/a.txt", "3");
  box.env = { INIT_CWD: box.path("below") };
  assert.deepEqual((await box.json("run", "../w.ts")).results, {
    beside: "1",
    relative: "3",
    resolved: "3",
    spelled: "2",
  });
});

for (const change of ["edited", "removed"]) {
  Deno.test(`a result is not cached if a file that it read is ${change} before it ends`, async () => {
    using box = new Sandbox();
    box.write("a.txt", "old");
    box.write(
      "w.ts",
      returning({
        slow:
          `{ const text = await Deno.readTextFile("a.txt").catch(() => "none"); console.log("has read"); await until("go"); return text; }`,
      }),
    );
    const child = box.spawn("run", "w.ts");
    await eventually("the read", async () => (await box.quiver("logs", "last")).stdout.includes("has read"));
    if (change === "edited") box.write("a.txt", "new");
    else Deno.removeSync(box.path("a.txt"));
    box.write("go", "");
    assert.match((await finished(child)).stderr, /a\.txt changed during the run, so this result is not cached/);
    const next = await run(box);
    assert.equal(next.results.slow, change === "edited" ? "new" : "none");
    assert.equal(stageOf(next, "slow").reason, "its last result was not cached (a.txt changed during the run)");
  });
}

Deno.test("a worker that loads a file after it was edited does not cache under the runner's key", async () => {
  using box = new Sandbox();
  box.write("rate", "1");
  box.write(
    "w.ts",
    workflowText(
      `const rate = Number(Deno.readTextFileSync("rate"));
    const flaky = task({ inputs: {}, output: number, cache: false, run(_, { attempt }) {
      if (exists("tried")) return 1;
      Deno.writeTextFileSync("tried", ""); Deno.writeTextFileSync("rate", "2");
      throw new Error("again");
    } });`,
      `const n = stage("flaky", flaky, {}, { retries: 1, backoff: 0 });
    return stage("rate", task({ inputs: { n: number }, output: number, run: () => rate }), { n });`,
    ),
  );
  assert.equal((await run(box)).results, 2);
  assert.ok(statIfPresent(box.path("tried")));
  box.write("rate", "1");
  assert.equal((await run(box)).results, 1);
});

Deno.test("a stage that used the network says so, also when cached, and its result can expire", async () => {
  using box = new Sandbox();
  let asked = 0;
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => new Response(String(++asked)),
  );
  box.write(
    "w.ts",
    workflowText(
      `const ask = task({ inputs: {}, output: number, run: async () => (await fetch("http://127.0.0.1:${server.addr.port}/?key=k")).json() });`,
      `return stage("ask", ask, {}, { expires: params.expires });`,
      "expires: z.string().optional()",
    ),
  );
  await run(box);
  const { stderr } = await box.quiver("run", "w.ts");
  assert.match(
    stderr,
    /• ask used the network \(127\.0\.0\.1\), which the cache cannot watch.*`expires: "1h"` or `cache: false`/,
  );
  const kept = await run(box, "--expires", "1h");
  assert.equal(kept.results, 1);
  assert.match(stageOf(kept, "ask").notes[0], /expires after 1 h/);
  const renewed = await run(box, "--expires", "1ms");
  assert.deepEqual([renewed.results, stageOf(renewed, "ask").reason], [2, "its result expired after 1 ms"]);
  assert.equal((await run(box)).results, 2);
  assert.match((await box.quiver("run", "w.ts", "--expires", "soon")).stderr, /Stage "ask": "soon" is not a duration/);
});

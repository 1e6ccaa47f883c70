/** What needs the engine: keys, logs, timeouts and the query command. */
import assert from "node:assert/strict";
import { eventually, finished, Sandbox } from "../support/sandbox.ts";
import { stageOf } from "../support/workflows.ts";
import { reasons, testWithPython, writeWorkflow } from "./support.ts";

const ranIn = async (box: Sandbox) => reasons(await box.json("run", "w.ts", "--jobs", "1"));

testWithPython("a Python stage's key holds what it imported and read, and no more", async () => {
  using box = new Sandbox();
  await new Deno.Command("python3", { args: ["-m", "venv", "--without-pip", box.path(".venv")] }).output();
  box.env = { QUIVER_PYTHON: "" };
  const site = `.venv/lib/${[...Deno.readDirSync(box.path(".venv/lib"))][0].name}/site-packages`;
  for (const name of ["used", "unused"]) {
    box.write(`${site}/${name}/__init__.py`, "import os\nos.environ.get('NOISE')");
    box.write(`${site}/${name}_dist-1.0.dist-info/RECORD`, `${name}/__init__.py,,`);
  }
  box.write("far.py", "RATE = 1");
  box.write("near.py", "from far import RATE");
  box.write("rates.txt", "1");
  box.write("folder/a", "");
  box.write(
    "s.py",
    `import os
def run(what):
    if what == "helper": import near
    if what == "file": open("rates.txt").read()
    if what == "absent": os.path.exists("later.txt")
    if what == "listing": os.listdir("folder")
    if what == "writer": open("log.txt", "w").write("x")
    return what
def imports():
    import used
    return os.getenv("REGION", "")
def hopes():
    try: import optional
    except ImportError: pass
    return ""`,
  );
  for (const name of ["imports", "hopes"]) box.write(`${name}.py`, `from s import ${name} as run`);
  writeWorkflow(
    box,
    `const step = (name, inputs = {}) => python({ script: here(name), inputs, output: text });`,
    `stage.each("s", step("s.py", { what: text }), { what: ["helper", "file", "absent", "listing", "writer", "none"] }, {});
     stage("imports", step("imports.py"), {});
     stage("hopes", step("hopes.py"), {});`,
  );
  const upgrade = (name: string) =>
    Deno.renameSync(box.path(`${site}/${name}_dist-1.0.dist-info`), box.path(`${site}/${name}_dist-2.0.dist-info`));
  await ranIn(box);
  upgrade("unused");
  box.write("bystander.py", "");
  box.write("log.txt", "other");
  box.env.NOISE = "1";
  assert.deepEqual(await ranIn(box), {});

  for (const name of ["later.txt", "folder/b", "rates.txt", `${site}/optional.py`]) box.write(name, "2");
  box.write("far.py", "RATE = 2");
  upgrade("used");
  const { s: _, ...why } = await ranIn(box);
  assert.deepEqual(why, {
    "s[helper]": "file far.py changed",
    "s[file]": "file rates.txt changed",
    "s[absent]": "file later.txt was added",
    "s[listing]": "the listing of folder folder changed",
    "imports": "the Python package used changed",
    "hopes": "the Python package optional changed",
  });
  box.env.REGION = "north";
  assert.deepEqual(await ranIn(box), { imports: "environment variable REGION changed" });
});

testWithPython("files that a query, a native reader or a command reads are in the key, as is the program", async () => {
  using box = new Sandbox();
  const tool = (text: string) => Deno.chmodSync(box.write("bin/tool", `#!/bin/sh\necho ${text}`), 0o755);
  tool("one");
  box.env = { PATH: `${box.path("bin")}:${Deno.env.get("PATH")}` };
  for (const name of ["named.csv", "parts/a.csv", "native.csv", "argument.csv"]) box.write(name, "n\n1\n");
  box.write("q.sql", "select 1 as n");
  box.write(
    "looks.py",
    "import glob, os\ndef run(): return str([glob.glob('extra'), os.access('flag', os.F_OK), len(os.path.realpath('parts'))])",
  );
  box.write("s.py", "import pyarrow.csv\ndef run(): return pyarrow.csv.read_csv('native.csv')");
  writeWorkflow(
    box,
    `const query = (query) => sql({ inputs: {}, output: table(), query });`,
    `stage("text", query(here("q.sql")), {});
     stage("named", query("from 'named.csv' where 'a' not similar to '.*b'"), {});
     stage("glob", query("from read_csv('parts/*.csv')"), {});
     stage("both", query("from 'parts/a.csv' union all from read_csv('parts/*.csv')"), {});
     stage("looks", python({ script: here("looks.py"), inputs: {}, output: text }), {});
     stage("computed", query("from read_csv('par' || 'ts/*.csv')"), {});
     stage("native", python({ script: here("s.py"), inputs: {}, output: table() }), {});
     stage("program", command({ inputs: {}, output: text, args: () => ["tool"], reads: [] }), {});
     stage("shell", command({ inputs: {}, output: text, shell: "tool | cat", reads: [] }), {});
     stage("argument", command({ inputs: {}, output: text, args: () => ["cat", here("argument.csv")], reads: [] }), {});`,
  );
  const first = await box.json("run", "w.ts", "--jobs", "1");
  assert.deepEqual(
    first.stages.flatMap((stage: { notes?: string[] }) => stage.notes ?? []).filter((note: string) =>
      /cannot watch/.test(note)
    ),
    [],
  );
  box.write("bystander.csv", "");
  box.env.PATH += ":/nowhere";
  const again = await ranIn(box);
  assert.deepEqual(again, { computed: again.computed ?? "it must run" });
  for (const name of ["named.csv", "parts/b.csv", "native.csv", "argument.csv"]) box.write(name, "n\n2\n");
  box.write("q.sql", "select 2 as n");
  for (const name of ["extra", "flag"]) box.write(name, "");
  tool("two");
  const { computed: _, ...why } = await ranIn(box);
  assert.deepEqual(why, {
    text: "file q.sql changed",
    named: "file named.csv changed",
    glob: "the files of parts/*.csv changed",
    both: "the files of parts/*.csv changed",
    looks: "file extra was added; file flag was added",
    native: "file native.csv changed",
    program: "file bin/tool changed; the program tool changed",
    shell: "the program tool changed",
    argument: "file argument.csv changed",
  });
});

testWithPython(
  "prints and tracebacks reach the log masked, and a stop ends a query, Python and its children",
  async () => {
    using box = new Sandbox();
    box.env = { TOKEN: "hunter2-hunter2" };
    box.write(
      "s.py",
      `import os, subprocess
def fail():
    print("token", os.environ["TOKEN"], end="")
    raise ValueError("bad " + os.environ["TOKEN"])
def hang():
    child = subprocess.Popen(["sleep", "600"], start_new_session=True)
    with open("pids", "w") as pids: pids.write(f"{os.getpid()} {child.pid}")
    while True: pass`,
    );
    writeWorkflow(
      box,
      `const step = (name) => python({ script: here("s.py"), function: name, inputs: {}, output: text, secrets: ["TOKEN"] });
     const endless = sql({ inputs: {}, output: table(), threads: 1, query: "select sum(hash(range)) from range(1e15::int8)" });`,
      `const failed = stage("fail", step("fail"), {}).outcome();
     const ended = stage("query", endless, {}, { timeout: "1s" }).outcome();
     // A stage that takes an outcome outlasts a stop.
     const next = stage("next", task({ inputs: {}, output: text, run: () => "" }), {}, { after: [ended, failed] });
     stage("hang", step("hang"), {}, { after: [next] });`,
    );
    box.write("pids", "");
    const running = box.spawn("run", "w.ts", "--json", "--jobs", "1");
    const ended = finished(running);
    await eventually("the child", () => box.read("pids"));
    running.kill("SIGINT");
    const run = JSON.parse((await ended).stdout);
    assert.match(stageOf(run, "fail").error, /^ValueError: bad <secret TOKEN> \(s\.py:4\)$/);
    assert.match(stageOf(run, "query").error, /timed out/);
    const { stdout: log } = await box.quiver("logs", "last", "fail");
    assert.match(log, /token [^]*s\.py", line 4, in fail\n.*raise ValueError/);
    assert.doesNotMatch(log + JSON.stringify(run), /hunter2|quiver_runner/);
    const isGone = (pid: string) =>
      Deno.readTextFile(`/proc/${pid}/stat`).then((stat) => /\) Z/.test(stat), () => true);
    for (const pid of box.read("pids").split(" ")) await eventually(`the end of process ${pid}`, () => isGone(pid));
  },
);

Deno.test("query runs SQL over a run's tables, by their stages' names", async () => {
  using box = new Sandbox();
  writeWorkflow(
    box,
    `const one = task({ inputs: { n: number }, output: table(), run: ({ n }) => [{ n }] });
     const two = task({ inputs: {}, output: { kept: table(), left: table() }, run: () => ({ kept: [{ n: 1 }], left: [{ n: 2 }] }) });`,
    `stage.each("each-day", one, { n: [10, 20] }, {}); stage("split", two, {});`,
  );
  await box.json("run", "w.ts", "--jobs", "1");
  const names = (await box.json("query", "last")).map(({ name }: { name: string }) => name);
  assert.deepEqual(names.sort(), ["each-day", "each-day[10]", "each-day[20]", "split", "split.kept", "split.left"]);
  const query = 'select d.n + s.n + l.n as n from "each-day" d, split s, "split.left" l order by n';
  assert.deepEqual(await box.json("query", "last", query), [{ n: 13 }, { n: 23 }]);
  assert.equal((await box.quiver("query", "last", 'from "each-day[20]"')).stdout, "n\n20\n");
  await box.quiver("query", "last", box.write("q.sql", query), "--out", "n.csv");
  assert.equal(box.read("n.csv"), "n\n13\n23\n");
  const { code, stderr } = await box.quiver("query", "last", "from splat");
  assert.equal(code, 1);
  assert.match(stderr, /splat does not exist[^]*has: .*each-day/);
});

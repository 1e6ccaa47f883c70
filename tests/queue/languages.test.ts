import assert from "node:assert/strict";
import { isOnPath } from "../../scripts/services/tools.ts";
import { PYTHON, reasons, writeWorkflow } from "../languages/support.ts";
import { startCluster } from "../support/cluster.ts";
import { testNeeding } from "../support/needs.ts";
import { stageOf } from "../support/workflows.ts";

const FILES = {
  "total.sql": "select sum(n) as n from numbers",
  "rate.py": "RATE = 2",
  "site.py": `from rate import RATE
def run(rows, context):
    (context.scratch / "n.txt").write_text(str(rows["n"][0].as_py() * RATE))
    return context.scratch
def hang():
    while True: pass`,
};

testNeeding(
  "Redis, and a Python named by QUIVER_TEST_PYTHON",
  PYTHON && isOnPath("redis-server"),
  "SQL, Python, commands, folders and write work on a worker with its own copy of the project",
  async () => {
    await using cluster = await startCluster(FILES, { QUIVER_PYTHON: PYTHON! });
    const [worker, shared] = [cluster.machine(), cluster.machine()];
    cluster.box.write("numbers.csv", "n\n1\n2\n");
    for (const box of [cluster.box, worker]) {
      writeWorkflow(
        box,
        `const total = sql({ inputs: { numbers: source() }, output: table(), query: here("total.sql") });
        const site = python({ script: here("site.py"), inputs: { rows: table() }, output: folder() });
        const hang = python({ script: here("site.py"), function: "hang", inputs: {}, output: text });
        const pick = command({ inputs: { site: folder() }, output: file(), shell: 'cat "$site/n.txt"', reads: [] });`,
        `const rows = stage("total", total, { numbers: "numbers.csv" });
        const file = stage("pick", pick, { site: stage("site", site, { rows }) });
        stage("save", write, { file, to: ${JSON.stringify(shared.path("n.txt"))} });
        if (params.hangs) stage("hang", hang, {}, { timeout: "2s" });`,
        "hangs: z.boolean().default(false)",
      );
    }
    await cluster.startWorker(worker);
    const run = (...flags: string[]) => cluster.run("w.ts", ...flags).document();
    const first = await run("--hangs");
    assert.match(stageOf(first, "hang").error, /timed out/);
    assert.deepEqual([shared.read("n.txt"), first.warnings], ["6", []]);
    for (const box of [cluster.box, worker]) box.write("rate.py", "RATE = 3");
    assert.deepEqual(Object.keys(reasons(await run())), ["site", "pick", "save"]);
    assert.equal(shared.read("n.txt"), "9");
  },
);

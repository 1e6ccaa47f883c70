import assert from "node:assert/strict";
import { bytes, file, folder, list, optional, table, value } from "quiver";
import { python, sql } from "quiver/tasks";
import { testTask } from "quiver/testing";
import { z } from "zod";
import { sha256File } from "../../lib/base/hash.ts";
import { Sandbox } from "../support/sandbox.ts";
import { TaskRunner } from "../support/task-runner.ts";
import { testWithPython, urlOf } from "./support.ts";
import { overrideVariables } from "../support/variables.ts";

const ANY = value(z.any());

testWithPython("tables arrive mapped, and go back from pyarrow, pandas, Polars and plain data", async () => {
  using box = new Sandbox();
  const script = urlOf(
    box,
    "forms.py",
    `import polars as pl, pyarrow as pa
def run(rows):
    facts = [pa.total_allocated_bytes(), str(rows.schema.field("shop").type)]
    few = rows.slice(0, 2)
    return {
        "facts": facts,
        "arrow": few,
        "pandas": few.to_pandas().groupby("shop").sum(),
        "filtered": few.to_pandas().iloc[[1, 0]],
        "polars": pl.from_arrow(few).lazy().sort("shop"),
        "rows": [{"shop": "a"}, {"shop": "b", "net": 2}],
        "batches": (few.slice(at, 1) for at in (1, 0)),
    }`,
  );
  const ROWS = table({ shop: "string", net: "float64" });
  const output = { facts: ANY, arrow: ROWS, pandas: ROWS, filtered: ROWS, polars: ROWS, rows: ROWS, batches: ROWS };
  const length = 100_000;
  const rows = {
    shop: Array.from({ length }, (_, at) => "ba"[at % 2]),
    net: Float64Array.from({ length }, (_, at) => at),
  };
  const sorted = [{ shop: "a", net: 1 }, { shop: "b", net: 0 }];
  assert.deepEqual((await testTask(python({ script, inputs: { rows: ROWS }, output }), { rows })).output, {
    facts: [0, "string"],
    arrow: sorted.toReversed(),
    ...{ pandas: sorted, filtered: sorted, polars: sorted, batches: sorted },
    rows: [{ shop: "a", net: null }, { shop: "b", net: 2 }],
  });
});

testWithPython("pandas' periods, bins and levels of columns arrive as pandas shows them", async () => {
  using box = new Sandbox();
  const script = urlOf(
    box,
    "shown.py",
    `import pandas as pd
def run():
    frame = pd.DataFrame({"at": pd.to_datetime(["2024-01-05", None]), "net": [1.5, 9.5]})
    frame = frame.assign(month=frame["at"].dt.to_period("M"), bin=pd.cut(frame.net, [0, 5]))
    return {"cells": frame[["month", "bin"]], "levels": frame.groupby("month").agg({"net": ["sum", "max"]})}`,
  );
  const task = python({ script, inputs: {}, output: { cells: table(), levels: table() } });
  assert.deepEqual((await testTask(task, {})).output, {
    cells: [{ month: "2024-01", bin: "(0, 5]" }, { month: null, bin: null }],
    levels: [{ month: "2024-01", net_sum: 1.5, net_max: 1.5 }],
  });
});

testWithPython("no value changes on its way through Python", async () => {
  using runner = new TaskRunner();
  const columns = { a: "int64", b: "decimal(30, 3)", c: "timestamp[ns, UTC]", d: "list<string>", e: "uuid" } as const;
  const cells = {
    ...{ a: 2n ** 63n - 1n, b: "12345678901234567890.123", c: "2020-01-01T00:00:00.000000001Z", d: ["", null] },
    e: "00000000-0000-4000-8000-000000000001",
  };
  const rows = await runner.table([cells, {}], columns);
  const script = urlOf(runner, "same.py", "def run(rows): return rows");
  const same = await runner.run(python({ script, inputs: { rows: table() }, output: table() }), { rows });
  assert.equal(await sha256File(same.path), await sha256File(rows.path));
});

testWithPython("values, bytes, files, folders and the context pass both ways", async () => {
  using box = new Sandbox();
  const script = urlOf(
    box,
    "make.py",
    `import sys, numpy as np
async def make(raw, notes, none, context, absent=7):
    (context.scratch / "all.txt").write_text("".join(path.read_text() for path in notes))
    context.metric("loss", np.float32(0.5))
    context.note("noted")
    context.warn("doubtful")
    context.chart({"kind": "bar", "title": "T", "x": ["a"], "series": [{"name": "s", "values": np.array([1])}]})
    data = {1: (np.int64(3), none, absent, sys.stdin.read(), context.threads)}
    return {"raw": raw[::-1], "one": context.scratch / "all.txt", "all": context.scratch, "data": data, "nothing": None}`,
  );
  const task = python({
    script,
    function: "make",
    inputs: { raw: bytes(), notes: list(file()), none: optional(ANY), absent: optional(ANY) },
    output: { raw: bytes(), one: file(), all: folder(), data: ANY, nothing: value(z.void()) },
  });
  const notes = [box.write("a.txt", "a"), box.write("b.txt", "b")];
  const { output, charts, ...told } = await testTask(task, { raw: Uint8Array.of(1, 2), notes });
  const ab = new TextEncoder().encode("ab");
  assert.deepEqual(output, {
    ...{ raw: Uint8Array.of(2, 1), one: ab, all: { "all.txt": ab } },
    ...{ data: { 1: [3, null, 7, "", 1] }, nothing: null },
  });
  assert.deepEqual(told, { metrics: { loss: 0.5 }, notes: ["noted"], warnings: ["doubtful"] });
  assert.equal(charts[0].title, "T");
});

testWithPython("a failure names its cause and the user's line", async () => {
  using box = new Sandbox();
  const fails = (text: string, error: RegExp) =>
    assert.rejects(
      testTask(python({ script: urlOf(box, "s.py", text), inputs: { n: ANY }, output: ANY }), { n: 0 }),
      error,
    );
  await fails("def run(n):\n    return 1 / n", /ZeroDivisionError: division by zero \(s\.py:2\)$/);
  await fails("\ndef run(n:", /SyntaxError: .* \(s\.py:2\)$/);
  await fails("def main(n): pass", /has no function named run/);
  await fails("def run(m): pass", /does not fit the task's inputs.*def run\(n\)/);
  await fails("import no_such_thing", /No module named 'no_such_thing' \(s\.py:1\).* -m pip install no_such_thing$/);
  await fails("def run(n): return [2**53 + 1]", /9007199254740993, which JSON would round/);
  await fails("def run(n): return float('nan')", /nan, which JSON cannot store/);
  await fails("def run(n): raise SystemExit(0)", /called sys\.exit\(0\)/);
  await fails("import os\ndef run(n): os._exit(3)", /exited with status 3 before the stage was done/);
});

testWithPython("an interpreter stays warm, but never with a stale module or a remembered file", async () => {
  using box = new Sandbox();
  box.write("pack/__init__.py", "");
  box.write("pack/far.py", "RATE = 1");
  box.write("pack/near.py", "from .far import RATE");
  const script = urlOf(
    box,
    "pack/stage.py",
    `import functools, os
from . import near
calls = []
@functools.cache
def load(path): return open(path).read()
def run(path):
    calls.append(1)
    return [os.getpid(), len(calls), near.RATE, path and load(path)]`,
  );
  const call = async (path = "") =>
    (await testTask(python({ script, inputs: { path: ANY }, output: ANY }), { path })).output;
  const [pid] = await call();
  assert.deepEqual(await call(), [pid, 2, 1, ""]);
  assert.equal((await call(box.write("data", "old")))[3], "old");
  assert.deepEqual(await call(box.write("data", "new")), [pid, 1, 1, "new"]);
  await call();
  const { mtime } = Deno.statSync(box.path("pack/far.py"));
  Deno.utimeSync(box.write("pack/far.py", "RATE = 2"), mtime!, mtime!);
  assert.equal((await call())[2], 2);
});

testWithPython("a variable that one item sets does not reach the next", async () => {
  using box = new Sandbox();
  const text = `import os
def run():
    found = [os.getpid(), os.getenv("LEFT_BEHIND"), os.environ.pop("PATH")]
    os.environ["LEFT_BEHIND"] = "1"
    return found`;
  const task = python({ script: urlOf(box, "s.py", text), inputs: {}, output: ANY });
  const { output: [pid] } = await testTask(task, {});
  assert.deepEqual((await testTask(task, {})).output, [pid, null, Deno.env.get("PATH")]);
});

testWithPython("progress comes from Python and from a long query", async () => {
  using box = new Sandbox();
  const script = urlOf(box, "s.py", "def run(context):\n    for n in range(3): context.progress(n + 1, 3, 'files')");
  const told: unknown[][] = [];
  const stop = new AbortController();
  const context = { scratch: box.folder, threads: 1, attempt: 1, signal: stop.signal };
  const progress = (...parts: unknown[]) => void (told.push(parts), parts[2] === "percent" && stop.abort());
  await python({ script, inputs: {}, output: ANY }).run({}, { ...context, progress } as never);
  assert.deepEqual([told[0], told.at(-1)], [[1, 3, "files"], [3, 3, "files"]]);
  // DuckDB knows its progress through a table, and not through range().
  const query = "create table t as from range(5000000); select max(md5(repeat(range::text, 50))) from t";
  const long = sql({ inputs: {}, output: table(), query });
  await assert.rejects(async () => await long.run({}, { ...context, progress } as never), { name: "AbortError" });
  assert.deepEqual(told.at(-1)!.slice(1), [100, "percent"]);
});

testWithPython("a missing interpreter or pyarrow comes with the command that mends it", async () => {
  using box = new Sandbox();
  const script = urlOf(box, "tasks/s.py", "import sys\ndef run(rows): return sys.prefix");
  const task = python({ script, inputs: { rows: optional(table()) }, output: ANY });
  const variables: { QUIVER_PYTHON?: string } = { QUIVER_PYTHON: "/no/python" };
  using _ = overrideVariables(variables);
  await assert.rejects(testTask(task, {}), /QUIVER_PYTHON names \/no\/python.*export QUIVER_PYTHON=/);
  variables.QUIVER_PYTHON = undefined;
  await new Deno.Command("python3", { args: ["-m", "venv", "--without-pip", box.path(".venv")] }).output();
  assert.equal((await testTask(task, {})).output, box.path(".venv"));
  await assert.rejects(
    testTask(task, { rows: [{ a: 1 }] }),
    /Tables need pyarrow.*\.venv\/bin\/python -m pip install pyarrow$/,
  );
});

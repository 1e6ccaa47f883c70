import assert from "node:assert/strict";
import { list, source, table, value } from "quiver";
import { sparkFiles, sql } from "quiver/tasks";
import { z } from "zod";
import { Session } from "../../lib/sql/spark/connect/session.ts";
import { noteFiles, stateOfFiles } from "../../lib/sql/spark/files.ts";
import type { TestCluster } from "../support/spark.ts";
import { TaskRunner } from "../support/task-runner.ts";

export async function querySteps(t: Deno.TestContext, { url: spark }: TestCluster) {
  using box = new TaskRunner();
  const ask = (query: string, inputs = {}, given = {}) =>
    box.run(sql({ spark, inputs, output: table(), query }), given);

  await t.step("values are bound, and never pasted in", async () => {
    const values = {
      text: "'; drop table t; -- ${env:HOME} \\",
      zero: 0,
      no: false,
      mixed: [1, null, 2.5],
      items: [{ a: 1, b: "x" }, { b: "y", a: 2.5 }],
      nothing: null,
    };
    const names = Object.keys(values);
    const inputs = Object.fromEntries(names.map((name) => [name, value(z.any())]));
    const result = await ask(
      `select ${names.map((name) => `$${name} as ${name}`)}, 'it\\'s $text;' as own`,
      inputs,
      values,
    );
    assert.deepEqual(JSON.parse(JSON.stringify(result.rows())), [{ ...values, own: "it's $text;" }]);
  });

  await t.step("local tables and sources are sent, and come back the same", async () => {
    const columns = { s: "string", at: "timestamp", day: "date", n: "int64", x: "float64", v: "list<int32>" } as const;
    const rows = [
      { s: "é", at: new Date(1234), day: new Date(86_400_000), n: 2n ** 62n + 1n, x: 0.1, v: [1, 2] },
      { s: null, at: null, day: null, n: null, x: null, v: null },
    ];
    const parts = await Promise.all([[rows[0]], [], [rows[1]]].map((part) => box.table(part as never, columns)));
    const task = sql({
      spark,
      inputs: { parts: list(table()), codes: source() },
      output: table(columns),
      query: "create temp view v as select * from parts; select v.*, code from v, codes order by s nulls last",
    });
    const result = await box.run(task, { parts, codes: box.write("codes.csv", "code,name\n007,a\n") });
    assert.deepEqual(result.rows(), rows.map((row) => ({ ...row, code: "007" })));
    assert.deepEqual((await ask("select id from range(0)")).columns, { id: "int64" });
  });

  await t.step("files on the cluster keep their values", async () => {
    const read = async (files: unknown): Promise<Record<string, unknown>[]> =>
      (await ask("select * from files order by all", { files: sparkFiles() }, { files })).rows();
    for (const shop of ["007", "1.10", "7"]) box.write(`shops/shop=${shop}/a.csv`, "n\n1\n");
    assert.deepEqual((await read(box.path("shops"))).map(({ shop }) => shop), ["007", "1.10", "7"]);

    const typed = await read({ path: box.path("shops"), schema: "n int, shop double" });
    assert.deepEqual(typed.map(({ shop }) => shop), [1.1, 7, 7]);
    assert.deepEqual(await read(box.write("copy [1].csv", "a\n1\n").replace(/[[\]]/g, "?")), [{ a: "1" }]);

    box.write("notes/a.csv", 'id,note\n1,"12 High St\nLeeds, UK"\n');
    box.write("notes/b, c.csv", '\uFEFFid,note\r\n2,"say ""hi"""\r\n3,5" pipe\r\n');
    const notes = (await read({ path: box.path("notes"), options: { multiLine: "true" } })).map(({ note }) => note);
    assert.deepEqual(notes, ["12 High St\nLeeds, UK", 'say "hi"', '5" pipe']);

    Deno.writeFileSync(box.path("latin.csv"), Uint8Array.from("a\ncafé\n", (letter) => letter.charCodeAt(0)));
    assert.deepEqual(await read({ path: box.path("latin.csv"), options: { encoding: "ISO-8859-1" } }), [{ a: "café" }]);
    assert.deepEqual(await read({ path: box.write("tabs.tsv", "a\tb\n1\t2\n"), format: "CSV" }), [{ a: "1", b: "2" }]);
  });

  await t.step("a CSV file that Spark would misread is refused, and one that only looks so is read", async () => {
    const read = async (files: unknown) =>
      (await ask("select note from files order by id", { files: sparkFiles() }, { files })).values("note");
    await assert.rejects(read(box.path("notes")), /^QuiverError: a\.csv has a line that ends inside quotes.*multiLine/);
    const semicolons = box.write("semicolons.csv", 'id;note\n1;"a\nb;c"\n');
    await assert.rejects(read({ path: semicolons, options: { sep: ";" } }), /ends inside quotes/);
    await assert.rejects(read(box.path("latin.csv")), /latin\.csv is not UTF-8.*encoding/);
    const long = "x".repeat(50_000);
    const sound = `id,more,note\n1,,5" pipe\n2,"a,","say ""hi"""\n3,"",\uFFFD\n4,"${long}",","\n`;
    assert.deepEqual(await read(box.write("sound.csv", sound)), ['5" pipe', 'say "hi"', "\uFFFD", ","]);
  });

  await t.step("a listing has the files as they were when they were noted", async () => {
    await using session = await Session.open(spark);
    const path = box.write("growing.csv", "a\n1\n");
    const [before, fetchListing] = [await stateOfFiles(session, path), await noteFiles(session, path)];
    box.write("growing.csv", "a\n1\n2\n");
    assert.equal((await fetchListing()).state, before);
    assert.notEqual(await stateOfFiles(session, path), before);
  });

  await t.step("an error has Spark's cause and the line, and no stack", async () => {
    const fails = (work: Promise<unknown>, pattern: RegExp) =>
      assert.rejects(work, ({ message }: Error) => {
        assert.match(message, pattern);
        assert.doesNotMatch(message, /org\.apache|\.scala:|SQLSTATE/);
        return true;
      });
    await fails(
      ask("set a = 1;\nselect\n  nope from range(3)"),
      /`nope` cannot be resolved[^]*line 3.*\n {4}nope.*\n {4}\^$/,
    );
    const read = (files: string) => ask("select a from files", { files: sparkFiles() }, { files });
    await fails(read(box.write("long.csv", "a,b\n1,2\n3,4,5\n")), /long\.csv.*3,4,5/s);
    await fails(read(box.path("absent")), /^Input "files".*does not exist[^?]*$/);
    await fails(read(box.path("copy [1].csv")), /does not exist.*write \? for each/);
    await fails(read("relative.csv"), /Give an absolute path/);
  });
}

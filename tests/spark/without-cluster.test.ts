import assert from "node:assert/strict";
import { optional, table } from "quiver";
import { sparkFiles, sql } from "quiver/tasks";
import { parseAddress, tokenFor } from "../../lib/sql/spark/address.ts";
import { boundStatements } from "../../lib/sql/spark/statements.ts";
import { isPreparation, isQuery } from "../../lib/sql/spark/unlisted.ts";
import { freePort } from "../support/services.ts";
import { TaskRunner } from "../support/task-runner.ts";

Deno.test("an address is read as Spark's clients read it, and never holds the token", () => {
  assert.deepEqual(parseAddress("sc://Spark.example/;use_ssl=true;user_id=a%20b;x-team=c+d"), {
    target: "spark.example:15002",
    isSecure: true,
    isLoopback: false,
    user: "a b",
    headers: { "x-team": "c+d" },
  });
  for (const text of ["spark://a:7077", "sc://", "sc://a:99999", "sc://a/;use_ssl=yes", "sc://a/;token=hush"]) {
    assert.throws(
      () => parseAddress(text),
      ({ message }: Error) => /Spark address/.test(message) && !/hush/.test(message),
    );
  }
});

Deno.test("a token is given only for its own address, and only with TLS or on this machine", () => {
  const tokenAt = (address: string, remote?: string) => {
    const variables: Record<string, string | undefined> = { QUIVER_SPARK_TOKEN: "hush", SPARK_REMOTE: remote };
    return tokenFor(parseAddress(address), (name) => variables[name]);
  };
  assert.equal(tokenAt("sc://a.example/;use_ssl=true", "sc://a.example:15002"), "hush");
  assert.equal(tokenAt("sc://127.0.0.1:5", "sc://127.0.0.1:5"), "hush");
  assert.equal(tokenAt("sc://b.example/;use_ssl=true", "sc://a.example"), undefined);
  assert.throws(() => tokenAt("sc://a.example", "sc://a.example/;use_ssl=true"), /only over TLS/);
  assert.throws(() => tokenAt("sc://a.example/;use_ssl=true"), /Set SPARK_REMOTE/);
});

Deno.test("statements and parameters are told from Spark's strings, names and comments", () => {
  const text = "set a = 1; select $n, '\\';$x', \"$x;\", `$x;`, r'\\', $N /* $x; */ -- $x;";
  const [first, last] = boundStatements({ text }, { n: 1 });
  assert.deepEqual([isPreparation(first), isQuery(first), isPreparation(last), isQuery(last)], [
    true,
    false,
    false,
    true,
  ]);
  assert.equal(Object(last.relation).sql.query, "select :n, '\\';$x', \"$x;\", `$x;`, r'\\', :N");
  assert.throws(() => boundStatements({ text: "select $lest" }, { least: 1 }), /no value for \$lest.*least/);
  const [insert, variable] = boundStatements({
    text: "with a as (select 1) insert into t table a; set var v = (from t)",
  }, {});
  assert.deepEqual([isQuery(insert), isPreparation(variable)], [false, false]);
});

Deno.test("a task that cannot work is refused as it is declared", () => {
  const [spark, query] = ["sc://127.0.0.1", "select 1"];
  assert.throws(() => sql({ inputs: { a: sparkFiles() }, output: table(), query }), /needs a cluster/);
  assert.throws(() => sql({ spark, inputs: {}, output: sparkFiles(), query }), /saveIn/);
  assert.throws(
    () => sql({ spark, inputs: { a: optional(sparkFiles()) }, output: table(), query }),
    /cannot be optional/,
  );
});

Deno.test("a cluster that is not there is named", async () => {
  using box = new TaskRunner();
  const task = sql({ spark: `sc://127.0.0.1:${freePort()}`, inputs: {}, output: table(), query: "select 1" });
  await assert.rejects(box.run(task, {}), /Cannot reach Spark at 127\.0\.0\.1:\d+: .*ECONNREFUSED.*Check that/);
});

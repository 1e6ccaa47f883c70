import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import grpc from "@grpc/grpc-js";
import { tableFromArrays, tableToIPC } from "apache-arrow";
import protobuf from "protobufjs";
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

Deno.test("a server that restarts in mid-result fails the task, which gives no rows", async () => {
  using box = new TaskRunner();
  const bytes = { requestDeserialize: (same: Buffer) => same, responseSerialize: (same: Buffer) => same };
  const server = new grpc.Server();
  const serve = (name: string, kind: string, handle: (call: never, answer: never) => void) =>
    server.register(
      `/spark.connect.SparkConnectService/${name}`,
      handle as never,
      bytes.responseSerialize,
      bytes.requestDeserialize,
      kind,
    );
  const field = (number: number, body: Uint8Array) =>
    Buffer.from(protobuf.Writer.create().uint32(number << 3 | 2).bytes(body).finish());
  const text = (number: number, body: string) => field(number, Buffer.from(body));
  type Answer = (error: null, bytes: Buffer) => void;
  type Stream = grpc.ServerWritableStream<Buffer, Buffer>;
  serve("Config", "unary", (_, answer: Answer) => answer(null, text(4, "first")));
  serve(
    "AnalyzePlan",
    "unary",
    (_, answer: Answer) => answer(null, Buffer.concat([3, 8].map((at) => field(at, text(1, "4"))))),
  );
  serve("ExecutePlan", "serverStream", (call: Stream) => {
    call.write(Buffer.concat([field(2, field(2, tableToIPC(tableFromArrays({ n: [1] })))), text(13, "one")]));
    call.end();
  });
  serve("ReattachExecute", "serverStream", (call: Stream) => {
    call.emit("error", {
      code: grpc.status.INTERNAL,
      details: "[INVALID_HANDLE.SESSION_NOT_FOUND] The handle is invalid.",
    });
  });
  const port = freePort();
  await new Promise((bound) => server.bindAsync(`127.0.0.1:${port}`, grpc.ServerCredentials.createInsecure(), bound));
  const task = sql({ spark: `sc://127.0.0.1:${port}`, inputs: {}, output: table(), query: "select 1" });
  await assert.rejects(box.run(task, {}), /Lost Spark.*restart.*No part of the result/).finally(() =>
    server.forceShutdown()
  );
});

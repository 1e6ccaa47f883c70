import assert from "node:assert/strict";
import { table } from "quiver";
import { sql } from "quiver/tasks";
import { Relay, selfSigned, type TestCluster } from "../support/spark.ts";
import { TaskRunner } from "../support/task-runner.ts";

export async function connectionSteps(t: Deno.TestContext, { port, url, own }: TestCluster) {
  using box = new TaskRunner();
  const ask = async (spark: string, query: string, remote = spark) => {
    Deno.env.set("SPARK_REMOTE", remote);
    try {
      return await box.run(sql({ spark, inputs: {}, output: table(), query }), {});
    } finally {
      Deno.env.set("SPARK_REMOTE", url);
    }
  };

  await t.step("a connection that keeps dropping gives every row once, in order", async () => {
    using relay = new Relay(port);
    relay.cutEvery = 1_500_000;
    const query = "set spark.sql.execution.arrow.maxRecordsPerBatch = 10000; select id from range(0, 600000, 1, 12)";
    const ids = (await ask(`sc://127.0.0.1:${relay.port}`, query)).numbers("id");
    assert.ok(relay.cuts >= 2);
    assert.equal(ids.length, 600_000);
    assert.ok(ids.every((id: number, at: number) => id === at));
  });

  await t.step("TLS needs a trusted certificate for that host", async () => {
    const askThrough = async (names: string, isTrusted: boolean) => {
      const tls = await selfSigned(box.folder, names);
      using relay = new Relay(port, tls);
      if (isTrusted) Deno.env.set("QUIVER_SPARK_CA", tls.certFile);
      return await ask(`sc://127.0.0.1:${relay.port}/;use_ssl=true`, "select 1 as n")
        .finally(() => Deno.env.delete("QUIVER_SPARK_CA"));
    };
    await assert.rejects(askThrough("IP:127.0.0.1", false), /Cannot reach Spark.*QUIVER_SPARK_CA/s);
    await assert.rejects(askThrough("DNS:spark.invalid", true), /Cannot reach Spark.*certificate/s);
    assert.deepEqual((await askThrough("IP:127.0.0.1", true)).rows(), [{ n: 1 }]);
  });

  if (!own) return;
  await t.step("a token goes only to the address that it is for", async () => {
    await assert.rejects(ask(url, "select 1", "sc://127.0.0.1:1"), /refused access.*QUIVER_SPARK_TOKEN/s);
  });
}

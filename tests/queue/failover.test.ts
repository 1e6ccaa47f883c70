import assert from "node:assert/strict";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { Redis } from "ioredis";
import { startCluster } from "../support/cluster.ts";
import { eventually } from "../support/sandbox.ts";
import { startRedis, testWithServices } from "../support/services.ts";
import { GATE } from "./workflows.ts";

/** Stands for a name in DNS: new connections go to `port`, and old ones stay where they are. */
async function startAddress(port: number) {
  const [state, sockets] = [{ port }, [] as Socket[]];
  const server = createServer((client) => {
    const redis = connect(state.port, "127.0.0.1");
    for (const [from, to] of [[client, redis], [redis, client]]) from.on("error", () => to.destroy()).pipe(to);
    sockets.push(client, redis);
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  return Object.assign(state, {
    url: `redis://127.0.0.1:${(server.address() as AddressInfo).port}`,
    [Symbol.dispose]() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  });
}

testWithServices(["redis"], "a run and its worker go on through a failover, also one that loses writes", async (t) => {
  await using cluster = await startCluster({ "gate.ts": GATE });
  await using spare = await startRedis();
  using address = await startAddress(cluster.redis.port);
  using stack = new DisposableStack();
  const [first, second] = [cluster.redis, spare].map(({ url, port }) => (
    { port, client: stack.adopt(new Redis(url), (client) => client.disconnect()) }
  ));
  const isCopying = async ({ client }: typeof first) => /master_link_status:up/.test(await client.info("replication"));
  await first.client.config("SET", "repl-diskless-sync-delay", "0");
  await second.client.replicaof("127.0.0.1", first.port);
  await eventually("the replica", () => isCopying(second));
  cluster.redis.url = address.url;
  const worker = await cluster.startWorker();
  const finishes = async (run: ReturnType<typeof cluster.run>) => {
    const { status, results } = await run.document();
    assert.deepEqual([status, results?.word], ["succeeded", "through"], run.said);
  };

  await t.step("a stage that is running goes on", async () => {
    const run = cluster.run("gate.ts");
    await run.says(/Waiting in process/);
    await first.client.call("FAILOVER");
    await eventually("the change of roles", () => isCopying(first));
    await run.says(/waits for Redis .* takes no writes|failed/);
    address.port = second.port;
    worker.box.write("go", "through");
    await finishes(run);
    assert.equal(run.said.match(/Waiting in process/g)?.length, 1);
  });

  await t.step("a ticket that the new primary never got is offered again", async () => {
    const tickets = () => first.client.keys("quiver:*:????????-????-????-????-????????????");
    await eventually("the last ticket to go", async () => (await tickets()).length === 0);
    worker.child.kill("SIGSTOP");
    const run = cluster.run("gate.ts", "--salt", "1");
    await eventually("the ticket", async () => (await tickets()).length > 0);
    // As if the replica had lagged: it knows of the run, but not of its ticket.
    await first.client.replicaof("NO", "ONE");
    await first.client.del(
      ...await tickets(),
      ...await first.client.keys("quiver:*:wait"),
      ...await first.client.keys("quiver:*:active"),
    );
    address.port = first.port;
    await second.client.replicaof("127.0.0.1", first.port);
    worker.child.kill("SIGCONT");
    await finishes(run);
  });
});

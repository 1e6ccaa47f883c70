import { join } from "node:path";
import { newClusterId, prepareKafka } from "./kafka.ts";
import { LOOPBACK, ServerProcess } from "./server-process.ts";

const NODES = 3;

export interface KafkaCluster extends AsyncDisposable {
  /** Each as `host:port`. */
  readonly brokers: readonly string[];
  /** By node id. */
  readonly nodes: readonly ServerProcess[];
}

/** Three nodes that each hold every partition, and go on while any one is down. */
export async function startKafkaCluster(folder: string, freePort: () => number): Promise<KafkaCluster> {
  const ports = Array.from({ length: NODES }, () => ({ port: freePort(), controllerPort: freePort() }));
  const clusterId = newClusterId();
  const shared = {
    "controller.quorum.voters": ports.map(({ controllerPort }, id) => `${id}@${LOOPBACK}:${controllerPort}`).join(),
    "default.replication.factor": NODES,
    "offsets.topic.replication.factor": NODES,
    "min.insync.replicas": NODES - 1,
    "broker.session.timeout.ms": 9000,
  };
  const nodes = await Promise.all(ports.map(async (own, id) => {
    const setup = { ...own, clusterId, folder: join(folder, `node-${id}`), settings: { ...shared, "node.id": id } };
    Deno.mkdirSync(setup.folder);
    return new ServerProcess(await prepareKafka({ ...setup, quickStart: true }));
  }));
  const stop = async (): Promise<void> => void await Promise.all(nodes.map((node) => node.stop()));
  await Promise.all(nodes.map((node) => node.start())).catch((error) => stop().then(() => Promise.reject(error)));
  return { brokers: ports.map(({ port }) => `${LOOPBACK}:${port}`), nodes, [Symbol.asyncDispose]: stop };
}

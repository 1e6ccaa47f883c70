import { join } from "node:path";
import { statIfPresent } from "../../lib/base/files.ts";
import { type SecureListener, secureListenerSettings } from "./kafka-security.ts";
import { installJars } from "./maven.ts";
import { LOOPBACK, type ServerCommand } from "./server-process.ts";
import { installedPath, isOnPath, requireTool, runTool } from "./tools.ts";

const VERSION = "4.1.1";

/** These trade top speed for a quick start and a small heap. */
const QUICK_START = ["-Xmx384m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData"];

export interface KafkaSetup {
  /** Takes its settings and its log. */
  readonly folder: string;
  readonly port: number;
  readonly controllerPort: number;
  readonly secure?: SecureListener;
  readonly quickStart?: boolean;
  /** For one of several nodes, which share an id from `newClusterId`. Give each its `node.id` in `settings`. */
  readonly clusterId?: string;
  /** Broker settings that replace the defaults. */
  readonly settings?: Readonly<Record<string, string | number | boolean>>;
}

function folder(): string {
  return installedPath(`kafka-${VERSION}`);
}

export function isKafkaInstalled(): boolean {
  return isOnPath("java") && statIfPresent(folder()) !== undefined;
}

export async function installKafka(): Promise<void> {
  requireTool("java");
  await installJars(folder(), [`org.apache.kafka:kafka_2.13:${VERSION}`, "org.slf4j:slf4j-simple:1.7.36"]);
}

/** Consumers key their checkpoints on the cluster's id, so a new log needs a new one. */
export function newClusterId(): string {
  return crypto.getRandomValues(new Uint8Array(16)).toBase64({ alphabet: "base64url", omitPadding: true });
}

/** Formats an empty log for one node that is both broker and controller, and returns how to start it. */
export async function prepareKafka(setup: KafkaSetup): Promise<ServerCommand> {
  const file = join(setup.folder, "server.properties");
  const secure = setup.secure && await secureListenerSettings(setup.secure, setup.folder);
  const settings = Object.entries({ ...settingsOf(setup), ...secure?.settings, ...setup.settings });
  Deno.writeTextFileSync(file, settings.map(([name, value]) => `${name}=${value}\n`).join(""));
  const java = [
    ...["-cp", join(folder(), "libs", "*"), "-Djava.net.preferIPv4Stack=true"],
    "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
    "-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info",
  ];
  const { clusterId = newClusterId() } = setup;
  const format = ["format", `--cluster-id=${clusterId}`, "--config", file, ...secure?.formatArguments ?? []];
  await runTool("java", [...QUICK_START, ...java, "kafka.tools.StorageTool", ...format]);
  const args = [...setup.quickStart ? QUICK_START : ["-Xmx1g"], ...java, "kafka.Kafka", file];
  return { name: "Kafka", command: "java", args, ready: "Kafka Server started" };
}

function settingsOf({ folder, port, controllerPort, secure }: KafkaSetup): Record<string, string | number> {
  const ports = { PLAINTEXT: port, ...secure && { SASL_SSL: secure.port, SSL: secure.mutual.port } };
  const listeners = Object.entries(ports).map(([name, port]) => `${name}://${LOOPBACK}:${port}`);
  return {
    "node.id": 1,
    "process.roles": "broker,controller",
    "log.dirs": join(folder, "log"),
    "listeners": [...listeners, `CONTROLLER://${LOOPBACK}:${controllerPort}`].join(),
    "advertised.listeners": listeners.join(),
    "listener.security.protocol.map": "PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL,SSL:SSL,CONTROLLER:PLAINTEXT",
    "controller.listener.names": "CONTROLLER",
    "controller.quorum.voters": `1@${LOOPBACK}:${controllerPort}`,
    // The default is the JMX reporter.
    "metric.reporters": "",
    "offsets.topic.replication.factor": 1,
    "offsets.topic.num.partitions": 1,
    "transaction.state.log.replication.factor": 1,
    "transaction.state.log.num.partitions": 1,
    "transaction.state.log.min.isr": 1,
    "share.coordinator.state.topic.replication.factor": 1,
    "share.coordinator.state.topic.min.isr": 1,
    "group.initial.rebalance.delay.ms": 0,
    "group.min.session.timeout.ms": 1000,
    "log.cleaner.dedupe.buffer.size": 4 << 20,
    // After a crash, the node may register again only when its old session has run out.
    "broker.heartbeat.interval.ms": 500,
    "broker.session.timeout.ms": 4000,
  };
}

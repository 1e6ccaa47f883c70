import { randomInt } from "node:crypto";
import { join } from "node:path";
import { gcsCommand, isGcsInstalled } from "../../scripts/services/gcs.ts";
import { isKafkaInstalled, type KafkaSetup, prepareKafka } from "../../scripts/services/kafka.ts";
import { redisCommand } from "../../scripts/services/redis.ts";
import { isFreePort, LOOPBACK, type ServerCommand, ServerProcess } from "../../scripts/services/server-process.ts";
import { isOnPath } from "../../scripts/services/tools.ts";
import { testNeeding } from "./needs.ts";

Deno.env.set("METADATA_SERVER_DETECTION", "none");

const INSTALLED = { kafka: isKafkaInstalled, gcs: isGcsInstalled, redis: () => isOnPath("redis-server") };

/** Registers a test that starts these services. */
export function testWithServices(
  services: (keyof typeof INSTALLED)[],
  name: string,
  fn: (t: Deno.TestContext) => unknown,
) {
  const what = `${services.join(" and ")}; run \`deno task services --install-only\``;
  testNeeding(what, services.every((service) => INSTALLED[service]()), name, fn);
}

/** A port below the range for outgoing connections, so that nothing takes it while its server restarts. */
export function freePort(): number {
  const port = randomInt(12_000, 32_000);
  return isFreePort(port) ? port : freePort();
}

/** A test's own server, with `stop`, `start` and `restart`: `await using redis = await startRedis()`. */
class TestServer extends ServerProcess {
  constructor(command: ServerCommand, readonly folder: string) {
    super(command);
  }

  async [Symbol.asyncDispose]() {
    await this.stop();
    Deno.removeSync(this.folder, { recursive: true });
  }
}

async function started<Details extends object>(command: ServerCommand, folder: string, details: Details) {
  const server = new TestServer(command, folder);
  await server.start();
  return Object.assign(server, details);
}

function newFolder() {
  return Deno.makeTempDirSync({ prefix: "quiver-service-" });
}

/** A restart empties it. */
export function startRedis() {
  const [port, folder] = [freePort(), newFolder()];
  return started(redisCommand(port, folder), folder, { port, url: `redis://${LOOPBACK}:${port}` });
}

/** Has the empty bucket `gs://quiver`; a restart empties it again. Give `env` to a Sandbox, or `access` to a GcsStore. */
export function startGcs() {
  const [port, folder] = [freePort(), newFolder()];
  const url = `http://${LOOPBACK}:${port}`;
  const details = { port, url, env: { STORAGE_EMULATOR_HOST: url }, access: { kind: "endpoint", url } as const };
  return started(gcsCommand(port, folder, "quiver"), folder, details);
}

/** Keeps its topics over a restart. `secure` is its SASL_SSL listener, which takes PLAIN, SCRAM-SHA-256 and -512. */
export async function startKafka(settings?: KafkaSetup["settings"]) {
  const [port, securePort, controllerPort, folder] = [freePort(), freePort(), freePort(), newFolder()];
  const secure = {
    port: securePort,
    brokers: `${LOOPBACK}:${securePort}`,
    username: "quiver",
    password: crypto.randomUUID(),
    certificatePath: join(folder, "broker.pem"),
    mutual: { port: freePort(), certFile: join(folder, "client.pem"), keyFile: join(folder, "client.key") },
  };
  const command = await prepareKafka({ folder, port, controllerPort, secure, settings, quickStart: true });
  return await started(command, folder, { port, brokers: `${LOOPBACK}:${port}`, secure });
}

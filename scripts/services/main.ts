import { join } from "node:path";
import { parseArgs } from "node:util";
import { messageOf, QuiverError, UsageError } from "../../lib/base/errors.ts";
import { removeIfPresent } from "../../lib/base/files.ts";
import { gcsCommand, installGcs } from "./gcs.ts";
import { installKafka, prepareKafka } from "./kafka.ts";
import { redisCommand } from "./redis.ts";
import { firstFreePort, LOOPBACK, type ServerCommand, ServerProcess } from "./server-process.ts";
import { installSpark, sparkCommand } from "./spark.ts";
import { requireTool } from "./tools.ts";

const USAGE = `Usage: deno task services [kafka] [gcs] [redis] [spark] [--install-only]

Installs and starts a Kafka broker, a Google Cloud Storage emulator and Redis on ${LOOPBACK}, or only those named.
Spark, a cluster of two executors, is installed and started only if it is named.
They run until Ctrl-C, which discards their data.`;

interface Service {
  install(): void | Promise<void>;
  /** The first port to try. */
  readonly usualPort: number;
  prepare(port: number, folder: string): ServerCommand | Promise<ServerCommand>;
  howToUse(address: string): string;
}

const SERVICES: Record<string, Service> = {
  kafka: {
    install: installKafka,
    usualPort: 9092,
    prepare: (port, folder) => prepareKafka({ folder, port, controllerPort: firstFreePort(port + 1) }),
    howToUse: (address) => `Kafka   --brokers ${address}`,
  },
  gcs: {
    install: installGcs,
    usualPort: 4443,
    prepare: (port, folder) => gcsCommand(port, folder, "quiver"),
    howToUse: (address) =>
      `GCS     export STORAGE_EMULATOR_HOST=http://${address}\n        --model-store gs://quiver/models`,
  },
  redis: {
    install: () => requireTool("redis-server"),
    usualPort: 6379,
    prepare: redisCommand,
    howToUse: (address) => `Redis   --queue redis://${address} --store <folder or gs://quiver/queue>`,
  },
  spark: {
    install: installSpark,
    usualPort: 15002,
    prepare: (port, folder) => sparkCommand({ folder, port }),
    howToUse: (address) => `Spark   --spark sc://${address}`,
  },
};

const USUAL = ["kafka", "gcs", "redis"];

function readArguments(): { names: string[]; installOnly?: boolean; help?: boolean } {
  const options = { "install-only": { type: "boolean" }, help: { type: "boolean", short: "h" } } as const;
  const { values, positionals } = parseArgs({ args: Deno.args, options, strict: false });
  const unknown = positionals.find((name) => !Object.hasOwn(SERVICES, name)) ??
    Object.keys(values).find((name) => !Object.hasOwn(options, name));
  if (unknown) throw new UsageError(`"${unknown}" is neither a service nor an option.\n\n${USAGE}`);
  const names = positionals.length > 0 ? [...new Set(positionals)] : USUAL;
  return { names, installOnly: Boolean(values["install-only"]), help: Boolean(values.help) };
}

async function install(names: string[]): Promise<void> {
  const outcomes = await Promise.allSettled(names.map(async (name) => await SERVICES[name].install()));
  const faults = outcomes.flatMap((outcome, at) =>
    outcome.status === "rejected" ? `Cannot install ${names[at]}: ${messageOf(outcome.reason)}` : []
  );
  if (faults.length === 0) return;
  throw new QuiverError([...faults, "To do without one, name the others: deno task services gcs redis"].join("\n"));
}

async function serve(names: string[]): Promise<void> {
  const folder = Deno.makeTempDirSync({ prefix: "quiver-services-" });
  const servers: ServerProcess[] = [];
  const ended = Promise.withResolvers<QuiverError | void>();
  let interrupted = false;
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    Deno.addSignalListener(signal, () => {
      interrupted = true;
      ended.resolve();
    });
  }
  try {
    for (const name of names) {
      if (interrupted) return;
      const { usualPort, prepare, howToUse } = SERVICES[name];
      const port = firstFreePort(usualPort);
      Deno.mkdirSync(join(folder, name));
      const server = new ServerProcess(await prepare(port, join(folder, name)));
      servers.push(server);
      server.onDeath = ended.resolve;
      await server.start();
      console.log(howToUse(`${LOOPBACK}:${port}`));
    }
    console.log("Ready. Ctrl-C stops them and discards their data.");
    const death = await ended.promise;
    if (death) throw death;
  } catch (error) {
    // Ctrl-C reaches the servers too.
    if (!interrupted) throw error;
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
    removeIfPresent(folder);
  }
}

try {
  const { names, installOnly, help } = readArguments();
  if (help) console.log(USAGE);
  else {
    await install(names);
    if (!installOnly) await serve(names);
  }
} catch (error) {
  if (!(error instanceof QuiverError)) throw error;
  console.error(error.message);
  Deno.exitCode = error instanceof UsageError ? 2 : 1;
}

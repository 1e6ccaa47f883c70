import { join } from "node:path";
import { removeIfPresent, statIfPresent } from "../../lib/base/files.ts";
import { LOOPBACK, type ServerCommand } from "./server-process.ts";
import { installedPath, installOnce, isOnPath, requireTool, runTool } from "./tools.ts";

const VERSION = "4.3.0";
const EXECUTORS = 2;

export interface SparkSetup {
  /** Takes its logs, its shuffle files and its warehouse. */
  readonly folder: string;
  readonly port: number;
  /** Clients must then send it. */
  readonly token?: string;
  /** Trades top speed for a quick start, with one core for each executor. */
  readonly quickStart?: boolean;
}

function folder(): string {
  return installedPath(`spark-${VERSION}`);
}

export function isSparkInstalled(): boolean {
  return isOnPath("java") && statIfPresent(folder()) !== undefined;
}

/** The `pyspark` package holds all of Spark. Python is needed only to fetch it. */
export function installSpark(): Promise<void> {
  requireTool("java");
  return installOnce(folder(), async (target) => {
    const venv = join(target, "venv");
    await runTool("python3", ["-m", "venv", venv]);
    const pip = ["-m", "pip", "install", "--no-deps", "--no-compile", "--target", target, `pyspark==${VERSION}`];
    await runTool("python3", pip, { env: { PATH: `${join(venv, "bin")}:${Deno.env.get("PATH")}` } });
    removeIfPresent(venv);
  });
}

/** A driver that serves Spark Connect, and executors in processes of their own, which end with it. */
export function sparkCommand({ folder: home, port, token, quickStart }: SparkSetup): ServerCommand {
  // Executors work under SPARK_HOME, so each cluster has its own.
  for (const name of ["bin", "jars"]) Deno.symlinkSync(join(folder(), "pyspark", name), join(home, name));
  const cores = quickStart ? 1 : Math.max(1, Math.floor(navigator.hardwareConcurrency / EXECUTORS));
  const megabytes = 1024 * cores;
  const java = [
    "-Djava.net.preferIPv4Stack=true",
    ...quickStart ? ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData"] : [],
  ].join(" ");
  const settings = {
    "spark.connect.grpc.binding.address": LOOPBACK,
    "spark.connect.grpc.binding.port": port,
    "spark.driver.host": LOOPBACK,
    "spark.driver.bindAddress": LOOPBACK,
    "spark.driver.extraJavaOptions": `${java} "-Dderby.system.home=${home}"`,
    "spark.executor.extraJavaOptions": java,
    "spark.executor.memory": `${megabytes}m`,
    "spark.master.rest.enabled": false,
    "spark.sql.shuffle.partitions": 2 * EXECUTORS * cores,
    "spark.sql.warehouse.dir": join(home, "warehouse"),
    "spark.ui.enabled": false,
  };
  return {
    name: "Spark",
    command: join(home, "bin", "spark-submit"),
    args: [
      ...["--class", "org.apache.spark.sql.connect.service.SparkConnectServer"],
      ...["--master", `local-cluster[${EXECUTORS},${cores},${megabytes}]`],
      ...Object.entries(settings).flatMap(([name, value]) => ["--conf", `${name}=${value}`]),
      "spark-internal",
    ],
    cwd: home,
    env: {
      SPARK_HOME: home,
      SPARK_SCALA_VERSION: "2.13",
      SPARK_LOCAL_IP: LOOPBACK,
      SPARK_LOCAL_HOSTNAME: LOOPBACK,
      SPARK_LOCAL_DIRS: home,
      ...token && { SPARK_CONNECT_AUTHENTICATE_TOKEN: token },
    },
    ready: "Spark Connect server started",
  };
}

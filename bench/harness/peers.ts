import { join, resolve } from "node:path";
import { QuiverError } from "../../lib/base/errors.ts";
import { statIfPresent } from "../../lib/base/files.ts";
import { tell } from "../../lib/cli/output.ts";
import { installJars } from "../../scripts/services/maven.ts";
import { type Bench, benchPath, cachePath, inNewFolder } from "./bench.ts";
import { measure, type Measured, type MeasureOptions } from "./measure.ts";

/** Each peer, with the Python packages whose versions a report gives. */
export const PEERS = {
  "scikit-learn": ["scikit-learn", "polars", "numpy"],
  "Spark": ["pyspark"],
  "LightGBM": ["lightgbm"],
  "XGBoost": [Deno.build.os === "linux" ? "xgboost-cpu" : "xgboost"],
  "CatBoost": ["catboost"],
  "Polars": ["polars"],
  "DuckDB": ["duckdb"],
  "Dagster": ["dagster"],
  "Prefect": ["prefect"],
  "Hamilton": ["apache-hamilton"],
} as const;

export type Peer = keyof typeof PEERS;

/** No peer reports usage, or listens beyond loopback. */
const PRIVATE = {
  DO_NOT_TRACK: "1",
  DAGSTER_DISABLE_TELEMETRY: "1",
  HAMILTON_TELEMETRY_ENABLED: "false",
  PREFECT_SERVER_ANALYTICS_ENABLED: "false",
  PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false",
  SPARK_LOCAL_IP: "127.0.0.1",
  SPARK_LOCAL_HOSTNAME: "127.0.0.1",
};

/** Those of `peers` that `--peers` lets run. */
export function chosen(bench: Bench, ...peers: Peer[]): Peer[] {
  return peers.filter((peer) => bench.peers.includes(peer.toLowerCase()));
}

/** Times a script of bench/peers in an empty folder. It takes `spec` as JSON, and prints JSON. */
export async function runPeer<Output>(
  bench: Bench,
  script: string,
  spec: object,
  options: MeasureOptions = {},
): Promise<Measured<Output>> {
  const program = await python();
  return await inNewFolder(bench, (cwd) => {
    // The user's own settings could send Prefect's runs to a real server.
    const own = Object.keys(Deno.env.toObject()).filter((name) => name.startsWith("PREFECT_"));
    for (const name of own) Deno.env.delete(name);
    const homes = { DAGSTER_HOME: cwd, PREFECT_HOME: join(bench.scratch, "prefect"), SPARK_LOCAL_DIRS: cwd };
    const env = { ...PRIVATE, ...homes, PYSPARK_PYTHON: program, PREFECT_LOGGING_LEVEL: "ERROR" };
    const command = [program, benchPath("peers", script), JSON.stringify(spec)];
    return measure<Output>(command, { limitMs: bench.peerLimitMs, ...options, cwd, env });
  });
}

/** A sentence for a report's notes; none without peers. */
export async function versionNotes(peers: readonly Peer[]): Promise<string[]> {
  if (peers.length === 0) return [];
  const versions = Object.entries(await versionsOf(peers.flatMap((peer) => PEERS[peer]))).map((pair) => pair.join(" "));
  if (peers.includes("Spark")) {
    const { stdout } = await new Deno.Command("java", { args: ["--version"] }).output();
    versions.push(new TextDecoder().decode(stdout).split("\n")[0]);
  }
  return [`Versions: ${versions.join(", ")}.`];
}

/** The folder of jars with which this version of Spark reads Kafka. */
export async function sparkKafkaJars(): Promise<string> {
  const { pyspark } = await versionsOf(["pyspark"]);
  const folder = cachePath(`spark-kafka-${pyspark}`);
  await installJars(folder, [`org.apache.spark:spark-sql-kafka-0-10_2.13:${pyspark}`]);
  return join(folder, "libs");
}

async function versionsOf(packages: readonly string[]): Promise<Record<string, string>> {
  const command = [await python(), benchPath("peers", "versions.py"), ...packages];
  return (await measure<Record<string, string>>(command)).output!;
}

async function python(): Promise<string> {
  const given = Deno.env.get("QUIVER_BENCH_PYTHON");
  if (given) return given.includes("/") ? resolve(given) : given;
  const [venv, requirements] = [cachePath("venv"), benchPath("requirements.txt")];
  const [program, installed] = [join(venv, "bin", "python"), join(venv, "requirements.txt")];
  if (statIfPresent(installed) && Deno.readTextFileSync(installed) === Deno.readTextFileSync(requirements)) {
    return program;
  }
  tell(`Installing the peers into ${venv}`);
  await install("python3", "-m", "venv", venv);
  await install(program, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", requirements);
  Deno.copyFileSync(requirements, installed);
  return program;
}

async function install(program: string, ...args: string[]): Promise<void> {
  try {
    if ((await new Deno.Command(program, { args, stdout: "null", stderr: "inherit" }).output()).success) return;
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
  throw new QuiverError(
    "The peers could not be installed. They need python3, 3.11 or later, with venv. " +
      "Or set QUIVER_BENCH_PYTHON to a Python that has bench/requirements.txt.",
  );
}

import { join } from "node:path";
import { statIfPresent } from "../../lib/base/files.ts";
import { LOOPBACK, type ServerCommand } from "./server-process.ts";
import { installedPath, installOnce, runTool } from "./tools.ts";

const VERSION = "1.56.1";

function folder(): string {
  return installedPath(`fake-gcs-server-${VERSION}`);
}

export function isGcsInstalled(): boolean {
  return statIfPresent(folder()) !== undefined;
}

export function installGcs(): Promise<void> {
  const module = `github.com/fsouza/fake-gcs-server@v${VERSION}`;
  return installOnce(folder(), (GOBIN) => runTool("go", ["install", module], { env: { GOBIN } }));
}

/** The emulator keeps its objects in memory, and starts with one empty bucket. */
export function gcsCommand(port: number, dataFolder: string, bucket: string): ServerCommand {
  Deno.mkdirSync(join(dataFolder, bucket), { recursive: true });
  const address = `${LOOPBACK}:${port}`;
  return {
    name: "The GCS emulator",
    command: join(folder(), "fake-gcs-server"),
    args: [
      ...["-host", LOOPBACK, "-port", `${port}`, "-scheme", "http", "-backend", "memory", "-data", dataFolder],
      ...["-public-host", address, "-external-url", `http://${address}`],
    ],
    ready: "server started at",
  };
}

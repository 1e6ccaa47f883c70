import { delimiter, join } from "node:path";
import { QuiverError } from "../../lib/base/errors.ts";
import { removeIfPresent, statIfPresent } from "../../lib/base/files.ts";

const HOW_TO_GET = {
  go: "Go (apt install golang, brew install go)",
  java: "Java 17 or later (apt install default-jre-headless, brew install openjdk)",
  keytool: "Java 17 or later (apt install default-jre-headless, brew install openjdk)",
  mvn: "Maven (apt install maven, brew install maven)",
  openssl: "OpenSSL (apt install openssl, brew install openssl)",
  python3: "Python 3.10 or later, with venv (apt install python3-venv, brew install python)",
  "redis-server": "Redis (apt install redis-server, brew install redis)",
};

export type Tool = keyof typeof HOW_TO_GET;

export function isOnPath(tool: Tool): boolean {
  return (Deno.env.get("PATH") ?? "").split(delimiter).some((folder) => statIfPresent(join(folder, tool))?.isFile);
}

export function requireTool(tool: Tool): void {
  if (!isOnPath(tool)) throw new QuiverError(`\`${tool}\` is not on the PATH. Install ${HOW_TO_GET[tool]}.`);
}

export async function runTool(tool: Tool, args: string[], options: Deno.CommandOptions = {}): Promise<void> {
  requireTool(tool);
  const { success, stdout, stderr } = await new Deno.Command(tool, { args, stdin: "null", ...options }).output();
  if (success) return;
  const output = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes)).join("").trim();
  throw new QuiverError(`\`${tool}\` failed:\n${output.split("\n").slice(-15).join("\n")}`);
}

/** Where a downloaded service is kept, outside the project. */
export function installedPath(name: string): string {
  const cache = Deno.env.get("XDG_CACHE_HOME") ?? join(Deno.env.get("HOME") ?? ".", ".cache");
  return join(Deno.env.get("QUIVER_SERVICES_CACHE") ?? join(cache, "quiver", "services"), name);
}

/** Has `fill` build `folder` unless it is there, so that an interrupted download never counts as installed. */
export async function installOnce(folder: string, fill: (unfinished: string) => Promise<void>): Promise<void> {
  if (statIfPresent(folder)) return;
  console.error(`Installing ${folder}`);
  const unfinished = `${folder}.${Deno.pid}.tmp`;
  Deno.mkdirSync(unfinished, { recursive: true });
  try {
    await fill(unfinished);
    if (!statIfPresent(folder)) Deno.renameSync(unfinished, folder);
  } finally {
    removeIfPresent(unfinished);
  }
}

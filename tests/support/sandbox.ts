import assert from "node:assert/strict";
import { dirname, join } from "node:path";
import { denoRunArguments } from "../../lib/base/installation.ts";

// Processes that tests start can reach loopback only.
Deno.env.set("QUIVER_ALLOW_NET", "127.0.0.1");
Deno.env.set("METADATA_SERVER_DETECTION", "none");

/** A temporary folder with its own Quiver home, in which tests use the real command line: `using box = new Sandbox()`. */
export class Sandbox {
  readonly folder = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "quiver-test-" }));
  readonly home = join(this.folder, ".quiver");
  env: Record<string, string> = {};
  /** Taken once: tests that run in parallel change the process's variables, and the cache would notice. */
  readonly #inherited = Deno.env.toObject();

  path(name: string) {
    return join(this.folder, name);
  }

  write(name: string, contents: string | Uint8Array) {
    const path = this.path(name);
    Deno.mkdirSync(dirname(path), { recursive: true });
    Deno.writeFileSync(path, typeof contents === "string" ? new TextEncoder().encode(contents) : contents);
    return path;
  }

  read(name: string) {
    return Deno.readTextFileSync(this.path(name));
  }

  spawn(...args: string[]) {
    return new Deno.Command(Deno.execPath(), {
      args: [...denoRunArguments("lib/cli/main"), ...args],
      cwd: this.folder,
      clearEnv: true,
      env: { ...this.#inherited, QUIVER_HOME: this.home, INIT_CWD: this.folder, NO_COLOR: "1", ...this.env },
      stdin: "null",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
  }

  async quiver(...args: string[]) {
    return await finished(this.spawn(...args));
  }

  /** Runs a command with `--json`, expects it to succeed, and returns its document. */
  async json(...args: string[]) {
    const { code, stdout, stderr } = await this.quiver(...args, "--json");
    assert.equal(code, 0, stderr);
    return JSON.parse(stdout);
  }

  [Symbol.dispose]() {
    Deno.removeSync(this.folder, { recursive: true });
  }
}

export async function finished(child: Deno.ChildProcess) {
  const { code, stdout, stderr } = await child.output();
  return { code, stdout: new TextDecoder().decode(stdout), stderr: new TextDecoder().decode(stderr) };
}

/** The status of each stage of a run document, by name. */
export function statuses(run: { stages: { name: string; status: string }[] }) {
  return Object.fromEntries(run.stages.map(({ name, status }) => [name, status]));
}

/** Polls until `probe` gives something. The deadline only ends a hung test; it measures nothing. */
export async function eventually<T>(what: string, probe: () => T | Promise<T>) {
  for (const deadline = Date.now() + 60_000; Date.now() < deadline;) {
    const found = await probe();
    if (found) return found;
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  throw new Error(`Gave up waiting for ${what}.`);
}

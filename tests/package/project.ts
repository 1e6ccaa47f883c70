import assert from "node:assert/strict";
import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { QUIVER_ROOT } from "../../lib/base/installation.ts";
import { finished } from "../support/sandbox.ts";

function spawn(cwd: string, command: string, args: string[], env: Record<string, string> = {}) {
  const io = { stdin: "null", stdout: "piped", stderr: "piped" } as const;
  return new Deno.Command(command, { args, cwd, env: { NO_COLOR: "1", ...env }, ...io }).spawn();
}

export async function succeed(cwd: string, command: string, ...args: string[]) {
  const { code, stdout, stderr } = await finished(spawn(cwd, command, args));
  assert.equal(code, 0, `${command} ${args.join(" ")}\n${stdout}${stderr}`);
  return stdout;
}

/** A repository that holds the checkout as it is now, uncommitted edits too, and nothing installed or built. */
export async function freshClone(folder: string) {
  const names = await succeed(QUIVER_ROOT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard");
  for (const name of names.split("\0").filter((name) => name && existsSync(join(QUIVER_ROOT, name)))) {
    cpSync(join(QUIVER_ROOT, name), join(folder, name));
  }
  await succeed(folder, "git", "init", "--quiet");
  await succeed(folder, "git", "add", ".");
  const settings = ["user.name=test", "user.email=test@example.invalid", "commit.gpgsign=false"];
  await succeed(folder, "git", ...settings.flatMap((setting) => ["-c", setting]), "commit", "--quiet", "-m", "Test");
  return folder;
}

/** A user's folder, with Quiver installed by npm. */
export class Project {
  private constructor(readonly folder: string, private readonly installation = folder) {}

  static async installing(folder: string, ...args: string[]) {
    Deno.mkdirSync(folder);
    await succeed(folder, "npm", "install", "--prefix", ".", "--prefer-offline", "--no-audit", "--no-fund", ...args);
    return new Project(folder);
  }

  /** A new folder under this one, which shares its installation. */
  inside(name: string) {
    Deno.mkdirSync(join(this.folder, name));
    return new Project(join(this.folder, name), this.installation);
  }

  spawn(...args: string[]) {
    return spawn(this.folder, join(this.installation, "node_modules/.bin/quiver"), args, {
      // As an outer npm script leaves it.
      INIT_CWD: QUIVER_ROOT,
      QUIVER_HOME: "",
      // Deno starts with nothing cached, and the test sees whether it fetches anything.
      DENO_DIR: this.denoCache,
    });
  }

  get denoCache() {
    return `${this.installation} cache`;
  }

  async json(...args: string[]) {
    const { code, stdout, stderr } = await finished(this.spawn(...args, "--json"));
    assert.equal(code, 0, stderr);
    return JSON.parse(stdout);
  }

  /** Each path in node_modules, with the time of its last change. */
  installedFiles() {
    const modules = join(this.folder, "node_modules");
    const under = (path: string): string[] => {
      const { isDirectory, mtime } = Deno.lstatSync(path);
      const children = isDirectory ? [...Deno.readDirSync(path)].flatMap(({ name }) => under(join(path, name))) : [];
      return [`${path} ${mtime?.getTime()}`, ...children];
    };
    return under(modules).sort();
  }
}

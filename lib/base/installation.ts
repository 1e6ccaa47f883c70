import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";

/** The folder that holds Quiver's `lib`, `tasks` and `workflows`. */
export const QUIVER_ROOT: string = fileURLToPath(new URL("../..", import.meta.url));

/** Whether this is the npm package, which is JavaScript, rather than the checkout. */
export const IS_INSTALLED: boolean = extname(import.meta.url) === ".js";

/** The packages of which a workflow always gets Quiver's copy, since their objects pass between the two. */
export const SHARED_PACKAGES: readonly string[] = ["zod", "nodejs-polars"];

/** The file that pins every package: Deno's in the checkout, and npm's record of `node_modules` once installed. */
export function lockFilePath(): string {
  return join(QUIVER_ROOT, IS_INSTALLED ? "../../.package-lock.json" : "deno.lock");
}

/** The Deno configuration under which Quiver and every workflow resolve their imports. */
export function denoConfigPath(): string {
  return join(QUIVER_ROOT, IS_INSTALLED ? "../deno.installed.json" : "deno.json");
}

/** The path of one of Quiver's own modules, named without its extension: `lib/cli/main`. */
export function modulePath(name: string): string {
  return join(QUIVER_ROOT, name + extname(import.meta.url));
}

/** The Deno arguments that run one of Quiver's modules. `QUIVER_ALLOW_NET` limits the hosts that it can reach. */
export function denoRunArguments(module: string): string[] {
  const hosts = Deno.env.get("QUIVER_ALLOW_NET");
  const permissions = hosts
    ? [...["read", "write", "env", "run", "ffi", "sys"].map((kind) => `--allow-${kind}`), `--allow-net=${hosts}`]
    : ["--allow-all"];
  return ["run", "--quiet", "--no-prompt", "--config", denoConfigPath(), ...permissions, modulePath(module)];
}

import { pathToFileURL } from "node:url";
import { UsageError } from "../../base/errors.ts";
import { denoConfigPath, IS_INSTALLED } from "../../base/installation.ts";
import { findWorkflow } from "../../engine/workflow-files.ts";
import type { Command } from "../command.ts";
import { print, printJson } from "../output.ts";

interface ImportMap {
  readonly imports: Record<string, string>;
  readonly scopes: Record<string, Record<string, string>>;
}

export default {
  operands: ["<workflow>"],
  examples: ["check nyc-county", "check ~/reports/fines.ts"],
  async run({ operands: [nameOrPath], json, places }) {
    const path = findWorkflow(nameOrPath, places);
    const { success, stderr } = await new Deno.Command(Deno.execPath(), {
      args: [
        "check",
        "--quiet",
        "--config",
        denoConfigPath(),
        ...IS_INSTALLED ? ["--import-map", typesMap()] : [],
        path,
      ],
      env: { NO_COLOR: "1", RUST_BACKTRACE: "0", RUST_LIB_BACKTRACE: "0" },
    }).output();
    if (!success) {
      const faults = new TextDecoder().decode(stderr).replace(/^error: Type checking failed\.$/m, "").trim();
      throw new UsageError(`${path} does not type-check.\n\n${faults}`);
    }
    if (json) printJson({ path });
    else print(`${path} type-checks.`);
  },
} satisfies Command;

/** The installed import map leads to JavaScript by its path, beside which Deno looks for no declarations. */
function typesMap(): string {
  const base = pathToFileURL(denoConfigPath());
  const rebased = (map: Record<string, string>): Record<string, string> =>
    Object.fromEntries(
      Object.entries(map).map(([name, target]) => {
        const typed = /^quiver\b/.test(name) ? target.replace(/\.js$/, ".d.ts") : target;
        return [name, new URL(typed, base).href];
      }),
    );
  const config: ImportMap = JSON.parse(Deno.readTextFileSync(base));
  const scopes = Object.entries(config.scopes).map(([scope, map]) => [new URL(scope, base).href, rebased(map)]);
  const map = { imports: rebased(config.imports), scopes: Object.fromEntries(scopes) };
  return `data:application/json,${encodeURIComponent(JSON.stringify(map))}`;
}

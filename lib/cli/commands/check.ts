import { UsageError } from "../../base/errors.ts";
import { denoConfigPath } from "../../base/installation.ts";
import { findWorkflow } from "../../engine/workflow-files.ts";
import type { Command } from "../command.ts";
import { print, printJson } from "../output.ts";

export default {
  operands: ["<workflow>"],
  examples: ["check nyc-county", "check ~/reports/fines.ts"],
  async run({ operands: [nameOrPath], json, places }) {
    const path = findWorkflow(nameOrPath, places);
    const { success, stderr } = await new Deno.Command(Deno.execPath(), {
      args: ["check", "--quiet", "--config", denoConfigPath(), path],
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

import type { Command } from "../command.ts";
import { EXECUTION_FLAGS, runAndReport } from "../run-and-report.ts";
import { TICK_FLAGS, withTick } from "../tick-flag.ts";
import { readWorkflowArguments, SELECTION_FLAGS } from "../workflow-arguments.ts";

const run: Command = {
  operands: ["<workflow>"],
  flags: { ...SELECTION_FLAGS, ...TICK_FLAGS, ...EXECUTION_FLAGS },
  takesParams: true,
  examples: [
    "run nyc-county",
    "run nyc-county --help",
    "run nyc-county --source 'tickets/*.csv'",
    "run ./fines.ts --json",
    "run ./nightly.ts --tick 2026-03-08",
  ],
  async run(invocation) {
    const given = await readWorkflowArguments("run", run, invocation);
    if (!given) return;
    const request = await withTick(given, invocation.places);
    return await runAndReport({ ...request, trigger: "manual" }, { ...invocation, flags: given.flags });
  },
};

export default run;

import type { Command } from "../command.ts";
import { EXECUTION_FLAGS, runAndReport } from "../run-and-report.ts";
import { readWorkflowArguments, SELECTION_FLAGS } from "../workflow-arguments.ts";

const run: Command = {
  operands: ["<workflow>"],
  flags: { ...SELECTION_FLAGS, ...EXECUTION_FLAGS },
  takesParams: true,
  examples: [
    "run nyc-county",
    "run nyc-county --help",
    "run nyc-county --source 'tickets/*.csv'",
    "run ./fines.ts --json",
  ],
  async run(invocation) {
    const given = await readWorkflowArguments("run", run, invocation);
    if (given) return await runAndReport({ ...given.request, trigger: "manual" }, given.flags, invocation.json);
  },
};

export default run;

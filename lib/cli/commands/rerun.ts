import { rerunRequest } from "../../engine/run/rerun/rerun.ts";
import { History } from "../../history/history.ts";
import type { Command } from "../command.ts";
import { EXECUTION_FLAGS, runAndReport } from "../run-and-report.ts";

export default {
  operands: ["<run-id>", "[stage]"],
  flags: EXECUTION_FLAGS,
  examples: ["rerun last", "rerun 3f2a clean"],
  async run({ operands: [id, stage], flags, json, places }) {
    using history = new History(places.home);
    const request = rerunRequest(history.run(id), stage, "manual", places);
    Deno.chdir(request.cwd);
    return await runAndReport(request, { flags, json, places });
  },
} satisfies Command;

import { plan as makePlan } from "../../engine/plan/plan.ts";
import { sharedCacheFor } from "../../sharing/run-options.ts";
import { readSharing } from "../../sharing/settings.ts";
import type { Command } from "../command.ts";
import { columns, inert, paint, print, printJson, tell } from "../output.ts";
import { TICK_FLAGS, withTick } from "../tick-flag.ts";
import { readWorkflowArguments, SELECTION_FLAGS } from "../workflow-arguments.ts";

const STYLES = { run: "cyan", maybe: "yellow", cached: "green", skip: "dim" } as const;

const plan: Command = {
  operands: ["<workflow>"],
  flags: { ...SELECTION_FLAGS, ...TICK_FLAGS },
  takesParams: true,
  examples: ["plan nyc-county", "plan nyc-county --source tickets/ --force clean"],
  async run(invocation) {
    const given = await readWorkflowArguments("plan", plan, invocation);
    if (!given) return;
    const { places } = invocation;
    const planned = await makePlan(await withTick(given, places), await sharedCacheFor(readSharing(places)));
    for (const { stage, text } of planned.warnings ?? []) {
      tell(`${paint("yellow", `! ${inert(stage)}:`)} ${inert(text)}`);
    }
    if (invocation.json) return printJson(planned);
    const shown = planned.stages.filter(({ parent, action }) => !parent || action !== "cached");
    print(
      columns(
        shown.map(({ name, action, reason }) => [paint(STYLES[action], action), inert(name), inert(reason ?? "")]),
      ),
    );
  },
};

export default plan;

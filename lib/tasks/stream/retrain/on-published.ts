import type { RunOf } from "../../late.ts";
import { connect } from "../connect.ts";
import { replay } from "../replay.ts";
import type { retrainOnPublished } from "../tasks.ts";
import { prepare, startTeam } from "./prepare.ts";

export const run: RunOf<typeof retrainOnPublished> = async (inputs, context) => {
  await using stream = connect(inputs, context);
  using team = startTeam();
  const { retrainer, scorer } = prepare(inputs, team, context);
  const tables = await replay(
    { ...inputs, stream, scorer, onBatch: (batch) => retrainer.learnInStep(batch) },
    context,
  );
  return { ...tables, ...retrainer.finish() };
};

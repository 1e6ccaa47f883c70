import type { RunOf } from "../../late.ts";
import { connect } from "../connect.ts";
import { follow } from "../follow.ts";
import type { retrainOnTopic } from "../tasks.ts";
import { prepare, startTeam } from "./prepare.ts";

export const run: RunOf<typeof retrainOnTopic> = async (inputs, context) => {
  const { following } = inputs;
  await using stream = connect(inputs, context, Infinity);
  using team = startTeam();
  const { retrainer, scorer } = prepare(inputs, team, context, following.messageColumns);
  await follow({ stream, following, scorer, onBatch: (batch) => retrainer.learn(batch) }, context);
  return retrainer.finish();
};

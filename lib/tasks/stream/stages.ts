import type { Output, StageBuilder } from "quiver";
import type { Argument, Carried } from "../../dag/output.ts";
import { connectionOf } from "./connect.ts";
import type { StreamParams } from "./params.ts";
import { publish } from "./publish.ts";
import { score } from "./score.ts";

export { streamParams } from "./params.ts";

interface Streamed {
  readonly rows: Argument<typeof publish.inputs.rows>;
  /** The column whose values key the messages. */
  readonly id?: Argument<typeof publish.inputs.id>;
  readonly model: Argument<typeof score.inputs.model>;
}

type ScoreOutputs = { readonly [Name in keyof typeof score.output]: Output<Carried<typeof score.output[Name]>> };

/** Adds the stages `stream`, which publishes the rows, and `score`, which reads them back and scores them. */
export function streamAndScore(
  stage: StageBuilder,
  params: StreamParams & { readonly modelStore?: string },
  { rows, id, model }: Streamed,
): ScoreOutputs {
  const { topic, modelStore, batchSize } = params;
  const connection = connectionOf(params);
  const publication = stage("stream", publish, { ...connection, topic, rows, id });
  return stage("score", score, { ...connection, publication, model, modelStore, batchSize });
}

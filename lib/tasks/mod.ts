/** The general tasks of `quiver/tasks`. Every export here is a promise to users, so add sparingly. */
export { check } from "./check/check.ts";
export type { CheckRule } from "./check/rules.ts";
export { cluster } from "./cluster/task.ts";
export { command } from "./command.ts";
export { python } from "./python.ts";
export { sparkFiles } from "../dag/spark-files.ts";
export { sql } from "./sql.ts";
export { write } from "./write.ts";
export { predict } from "./ml/use/tasks.ts";
export { trainModel } from "./ml/train-model.ts";
export type { TrainingOptions } from "./ml/training-options.ts";
export { readOptions, readParams } from "../read/params.ts";
export { read } from "./read.ts";
export { modelStoreParam, promotionOf, promotionParams } from "./ml/model-store.ts";
export { followParams, topicParams } from "./stream/params.ts";
export { connectionOf, followingOf } from "./stream/ports.ts";
export {
  exportPredictions,
  fitLearner,
  publish,
  retrainOnPublished,
  retrainOnTopic,
  scorePublished,
  scoreTopic,
} from "./stream/tasks.ts";

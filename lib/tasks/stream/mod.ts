export { connectionOf } from "./connect.ts";
export { exportPredictions } from "./export.ts";
export { followingOf } from "./follow.ts";
export { followParams, topicParams } from "./params.ts";
export { publish } from "./publish.ts";
export { fitLearner } from "./retrain/fit-learner.ts";
export { retrainOnPublished, retrainOnTopic } from "./retrain/tasks.ts";
export { scorePublished } from "./score-published.ts";
export { scoreTopic } from "./score-topic.ts";

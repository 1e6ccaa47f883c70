/** `quiver/testing`, for users' own tests. Every export here is a promise to users, so add sparingly. */
export { type TaskResult, testTask } from "./test-task.ts";
export { type TestRun, testWorkflow } from "./test-workflow.ts";

/** Quiver's public API. Every export here is a promise to users, so add sparingly. */
export { QuiverError } from "./base/errors.ts";
export type { Chart } from "./dag/chart.ts";
export type { TaskContext } from "./dag/context.ts";
export { type Outcome, outcome } from "./dag/outcome.ts";
export type { Output } from "./dag/output.ts";
export { bytes, file, folder, list, optional, source, table, value } from "./dag/ports.ts";
export type { Period } from "./dag/period.ts";
export type { StageBuilder } from "./dag/stage.ts";
export { task } from "./dag/task.ts";
export { PermanentError, RetryAfterError } from "./dag/task-errors.ts";
export { workflow } from "./dag/workflow.ts";
export type { Table } from "./table/table.ts";
export { readFiles, readTable } from "./read/read.ts";

import { fileURLToPath } from "node:url";
import { UsageError } from "../base/errors.ts";

const LIB_URL = new URL("..", import.meta.url).href;
const READY_MADE_TASKS_URL = `${LIB_URL}tasks/`;

export interface CallSite {
  readonly path: string;
  readonly line: number;
  readonly column: number;
}

/** The frames of an error's stack that lie in tasks and workflows, not in Quiver's core or in zod, innermost first. */
export function userFrames(error: Error): CallSite[] {
  return [...(error.stack ?? "").matchAll(/^\s+at .*?(file:\/\/.+?):(\d+):(\d+)\)?$/gm)]
    .filter(([, url]) =>
      (!url.startsWith(LIB_URL) || url.startsWith(READY_MADE_TASKS_URL)) && !url.includes("/node_modules/zod/")
    )
    .map(([, url, line, column]) => ({ path: fileURLToPath(url), line: Number(line), column: Number(column) }));
}

/** An error that points at the line of the user's code that led here. */
export function invalidWorkflow(message: string): UsageError {
  const frames = userFrames(new Error());
  const site = frames.find(({ path }) => !path.startsWith(fileURLToPath(READY_MADE_TASKS_URL))) ?? frames[0];
  return new UsageError(site ? `${site.path}:${site.line}: ${message}` : message);
}

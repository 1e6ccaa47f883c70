import { spawn } from "node:child_process";
import { UsageError } from "../base/errors.ts";
import { denoRunArguments } from "../base/installation.ts";
import type { RunRequest } from "./run.ts";

/** The one line that a background run prints: that it has started, or why it could not. */
export type LaunchReply = { readonly id: string } | { readonly refused: string };

export const REPLY_MARK = "\x1equiver-launch ";

export interface Launched {
  readonly id: string;
  /** Resolves when the run's process has ended. */
  readonly ended: Promise<void>;
}

/**
 * Starts a run in a process of its own, which loads the code as it is now and goes on if the caller stops. Resolves
 * once the run is in the history; throws a `UsageError` if the workflow or params are refused.
 */
export function launchRun(request: RunRequest): Promise<Launched> {
  const child = spawn(Deno.execPath(), denoRunArguments("lib/engine/background-run"), {
    detached: true,
    stdio: ["pipe", "pipe", "ignore"],
  });
  const ended = new Promise<void>((resolve) => child.on("close", () => resolve()));
  child.stdin.on("error", () => {});
  child.stdin.end(JSON.stringify(request));
  return new Promise((resolve, reject) => {
    let printed = "";
    child.on("error", reject);
    child.stdout.setEncoding("utf8").on("data", (text) => {
      printed = (printed + text).slice(-100_000);
      const line = printed.split(REPLY_MARK)[1]?.match(/^.*(?=\n)/)?.[0];
      if (line === undefined) return;
      printed = "";
      const reply: LaunchReply = JSON.parse(line);
      if ("id" in reply) resolve({ id: reply.id, ended });
      else reject(new UsageError(reply.refused));
    });
    ended.then(() => reject(new UsageError(`The process for ${request.path} ended before its run began.`)));
  });
}

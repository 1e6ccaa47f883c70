import { spawn } from "node:child_process";
import { UsageError } from "../base/errors.ts";
import { denoRunArguments } from "../base/installation.ts";
import type { Places } from "../base/places.ts";
import { awaitReply } from "../engine/pool/reply.ts";
import type { RunRequest } from "../engine/run/request.ts";
import { type Sharing, sharingInForce } from "../sharing/settings.ts";

/** What a process in the background gets as JSON on stdin. */
export interface LaunchOrder<Work> {
  readonly work: Work;
  readonly sharing: Sharing;
}

export type LaunchReply = { readonly id: string } | { readonly refused: string };

export interface Launched {
  readonly id: string;
  /** Resolves when the run's process has ended. */
  readonly ended: Promise<void>;
}

/**
 * Starts a run in a process of its own, which loads the code as it is now and goes on if the caller stops. Resolves
 * once the run is in the history; throws a `UsageError` if the workflow or params are refused.
 */
export function launchRun(request: RunRequest, places: Places): Promise<Launched> {
  return launchInBackground("lib/schedule/background-main", request, request.path, places);
}

/** `module` takes a `LaunchOrder`, and answers with a `LaunchReply`. `path` is the workflow's. */
export async function launchInBackground(
  module: string,
  work: object,
  path: string,
  places: Places,
): Promise<Launched> {
  const order: LaunchOrder<object> = { work, sharing: sharingInForce(places) };
  const child = spawn(Deno.execPath(), denoRunArguments(module), {
    detached: true,
    stdio: ["pipe", "pipe", "ignore"],
  });
  const ended = new Promise<void>((resolve) => child.on("close", () => resolve()).on("error", () => resolve()));
  child.stdin.on("error", () => {});
  child.stdin.end(JSON.stringify(order));
  const answer = await awaitReply<LaunchReply>(child.stdout);
  if (answer && "id" in answer) return { id: answer.id, ended };
  throw new UsageError(answer?.refused ?? `The process for ${path} ended before its run began.`);
}

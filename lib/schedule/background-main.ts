/** The process behind `launchRun`. */
import { explain } from "../base/errors.ts";
import type { Observer } from "../engine/run/journal.ts";
import { reply } from "../engine/pool/reply.ts";
import { runWorkflow } from "../engine/run/run-workflow.ts";
import type { RunRequest } from "../engine/run/request.ts";
import { runOptionsFor } from "../sharing/run-options.ts";
import type { LaunchOrder, LaunchReply } from "./launch.ts";

const { work: request, sharing }: LaunchOrder<RunRequest> = await new Response(Deno.stdin.readable).json();
const observer: Observer = {
  started: ({ id }) => reply({ id } satisfies LaunchReply),
  stage(): void {},
  log(): void {},
};
const stop = new AbortController();
Deno.addSignalListener("SIGTERM", () => stop.abort());
try {
  Deno.chdir(request.cwd);
  const options = await runOptionsFor(sharing, { isUnattended: true });
  await runWorkflow(request, { ...options, observer, signal: stop.signal });
} catch (error) {
  reply({ refused: explain(error) } satisfies LaunchReply);
}
Deno.exit();

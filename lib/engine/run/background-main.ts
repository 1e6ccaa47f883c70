/** The process behind `launchRun`. It takes the request as JSON on stdin. */
import { explain } from "../../base/errors.ts";
import type { Observer } from "./journal.ts";
import type { LaunchReply } from "./launch.ts";
import { reply } from "../pool/reply.ts";
import { type RunRequest, runWorkflow } from "./run-workflow.ts";

const request: RunRequest = await new Response(Deno.stdin.readable).json();
const observer: Observer = {
  started: ({ id }) => reply({ id } satisfies LaunchReply),
  stage(): void {},
  log(): void {},
};
const stop = new AbortController();
Deno.addSignalListener("SIGTERM", () => stop.abort());
try {
  Deno.chdir(request.cwd);
  await runWorkflow(request, { observer, signal: stop.signal });
} catch (error) {
  reply({ refused: explain(error) } satisfies LaunchReply);
}
Deno.exit();

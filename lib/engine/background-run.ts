/** The process behind `launchRun`. It takes the request as JSON on stdin. */
import { explain } from "../base/errors.ts";
import { writeAll } from "../base/files.ts";
import { type LaunchReply, REPLY_MARK } from "./launch.ts";
import { type RunRequest, runWorkflow } from "./run.ts";

function reply(message: LaunchReply): void {
  try {
    writeAll(Deno.stdout, new TextEncoder().encode(`${REPLY_MARK}${JSON.stringify(message)}\n`));
  } catch {
    // The caller has gone; the run goes on.
  }
}

const request: RunRequest = await new Response(Deno.stdin.readable).json();
const stop = new AbortController();
Deno.addSignalListener("SIGTERM", () => stop.abort());
try {
  Deno.chdir(request.cwd);
  const observer = { started: ({ id }: { id: string }) => reply({ id }), stage(): void {}, log(): void {} };
  await runWorkflow(request, { observer, signal: stop.signal });
} catch (error) {
  reply({ refused: explain(error) });
}
Deno.exit();

/** The process behind `launchBackfill`. It takes the backfill as JSON on stdin. */
import { explain } from "../../base/errors.ts";
import { reply } from "../../engine/pool/reply.ts";
import type { LaunchReply } from "../../engine/run/launch.ts";
import { History } from "../../history/history.ts";
import { type Backfill, runBackfill } from "./run-backfill.ts";

const backfill: Backfill = await new Response(Deno.stdin.readable).json();
const stop = new AbortController();
Deno.addSignalListener("SIGTERM", () => stop.abort());
try {
  Deno.chdir(backfill.request.cwd);
  using history = new History(backfill.request.home);
  await runBackfill(history, backfill, { signal: stop.signal, started: (id) => reply({ id } satisfies LaunchReply) });
  // Only the first answer counts, so this one is heard if no run began.
  reply({ refused: "Another backfill has taken these ticks." } satisfies LaunchReply);
} catch (error) {
  reply({ refused: explain(error) } satisfies LaunchReply);
}
Deno.exit();

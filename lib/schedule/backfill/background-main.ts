/** The process behind `launchBackfill`. */
import { explain } from "../../base/errors.ts";
import { reply } from "../../engine/pool/reply.ts";
import { History } from "../../history/history.ts";
import { runOptionsFor } from "../../sharing/run-options.ts";
import type { LaunchOrder, LaunchReply } from "../launch.ts";
import { type Backfill, runBackfill } from "./run-backfill.ts";

const { work: backfill, sharing }: LaunchOrder<Backfill> = await new Response(Deno.stdin.readable).json();
const stop = new AbortController();
Deno.addSignalListener("SIGTERM", () => stop.abort());
try {
  Deno.chdir(backfill.request.cwd);
  using history = new History(backfill.request.home);
  await runBackfill(history, backfill, {
    ...await runOptionsFor(sharing, { isUnattended: true }),
    signal: stop.signal,
    started: (id) => reply({ id } satisfies LaunchReply),
  });
  // Only the first answer counts, so this one is heard if no run began.
  reply({ refused: "Another backfill has taken these ticks." } satisfies LaunchReply);
} catch (error) {
  reply({ refused: explain(error) } satisfies LaunchReply);
}
Deno.exit();

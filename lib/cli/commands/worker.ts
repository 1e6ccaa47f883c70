import { UsageError } from "../../base/errors.ts";
import { countOf, parseDuration } from "../../base/text/units.ts";
import { isLabel, LABEL_RULE } from "../../dag/wiring/stage-options.ts";
import { connectRedis, shownQueue } from "../../queue/redis.ts";
import { QueueWorker } from "../../queue/worker/queue-worker.ts";
import { openStore } from "../../storage/open-store.ts";
import { listFlag, textFlag, wholeNumberFlag } from "../arguments.ts";
import type { Command } from "../command.ts";
import { inert, printJson, tell } from "../output.ts";
import { QUEUE_FLAGS, sharingFor } from "../queue-flags.ts";

const DEFAULT_LEASE = "10s";
const LEASE_RANGE_MS = [1000, 86_400_000];

export default {
  operands: [],
  flags: {
    ...QUEUE_FLAGS,
    store: { ...QUEUE_FLAGS.store, description: "The way to the shared store from here (default: the run's own)" },
    label: { takes: "name", description: "A label that stages can ask for, such as gpu; repeat it for more" },
    jobs: { takes: "N", description: "How many cores to use (default: all)" },
    lease: {
      takes: "time",
      description: `How long it may be silent before its stages go to other workers (default: ${DEFAULT_LEASE})`,
    },
  },
  examples: ["worker --queue redis://127.0.0.1:6379", "worker --queue redis://queue.internal --label gpu"],
  async run({ flags, places, json }) {
    const { queue } = sharingFor(flags, places);
    if (!queue) throw new UsageError("worker needs --queue redis://…, the same address as the runs that it serves.");
    const labels = [...new Set(listFlag(flags, "label"))];
    const stray = labels.find((label) => !isLabel(label));
    if (stray !== undefined) throw new UsageError(`--label takes ${LABEL_RULE}, not "${stray}".`);
    const cores = wholeNumberFlag(flags, "jobs") ?? navigator.hardwareConcurrency;
    const leaseMs = Math.round(parseDuration(textFlag(flags, "lease") ?? DEFAULT_LEASE));
    if (leaseMs < LEASE_RANGE_MS[0] || leaseMs > LEASE_RANGE_MS[1]) {
      throw new UsageError("--lease must be from 1s to 1d.");
    }
    // Not from the settings: there a relative folder would be one in this copy of the project, and not the run's.
    const mounted = textFlag(flags, "store") ?? Deno.env.get("QUIVER_STORE");
    const store = mounted ? openStore(mounted) : undefined;
    const log = (line: string): void => tell(inert(line));
    const worker = new QueueWorker(await connectRedis(queue), { places, labels, cores, leaseMs, store, log });
    const stop = new AbortController();
    for (const signal of ["SIGINT", "SIGTERM"] as const) Deno.addSignalListener(signal, () => stop.abort());
    const means = countOf(cores, "core") + (labels.length > 0 ? `, labelled ${labels.join(", ")}` : "");
    log(`Worker ${worker.name} serves ${shownQueue(queue)} with ${means}. Ctrl-C stops it.`);
    await worker.serve(stop.signal);
    if (json) printJson({ worker: worker.name });
  },
} satisfies Command;

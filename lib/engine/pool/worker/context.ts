import { messageOf } from "../../../base/errors.ts";
import { chartSchema } from "../../../dag/chart.ts";
import { describeIssues } from "../../../dag/wiring/check-inputs.ts";
import type { TaskContext } from "../../../dag/context.ts";
import type { FollowUp, Message } from "./protocol.ts";

const PROGRESS_EVERY_MS = 80;
const LARGEST_CHART_CHARACTERS = 4e6;

export function createContext(
  { threads, attempt, runId, home, scratch }: FollowUp,
  signal: AbortSignal,
  send: (message: Message) => void,
): TaskContext {
  let progressAt = 0;
  return {
    signal,
    threads,
    attempt,
    runId,
    home,
    scratch,
    log: (...parts) => console.log(...parts),
    note: (text) => send({ type: "note", text: String(text) }),
    warn: (text, options) => send({ type: "warning", text: String(text), isHeldModel: options?.kind === "held-model" }),

    progress(done, total, label) {
      const now = Date.now();
      if (now - progressAt < PROGRESS_EVERY_MS && done !== total) return;
      progressAt = now;
      send({ type: "progress", progress: { done, total, label } });
    },

    metric(name, value) {
      if (Number.isFinite(value)) send({ type: "metric", name: String(name), value });
      else console.log(`Metric "${name}" was left out: ${value} is not a finite number.`);
    },

    // A chart is never worth a failed run.
    chart(given) {
      try {
        const parsed = chartSchema.safeParse(typeof given === "function" ? given() : given);
        if (!parsed.success) throw new Error(describeIssues(parsed.error));
        if (JSON.stringify(parsed.data).length > LARGEST_CHART_CHARACTERS) throw new Error("it is over 4 MB");
        send({ type: "chart", chart: parsed.data });
      } catch (error) {
        console.log(`A chart was left out: ${messageOf(error)}.`);
      }
    },
  };
}

/** The child process that runs jobs, one at a time. */
// First, since a `node:` module fixes its exports when it is first imported.
import "./watch/install.ts";
// Every workflow imports it, and the first worker has time to spare until it is told which.
import "../../../mod.ts";
import { Socket } from "node:net";
import { dirname } from "node:path";
import { QuiverError } from "../../../base/errors.ts";
import { hashWhileWriting } from "../../../base/hashing/early-hashes.ts";
import { note } from "../../../cache/reads/notes.ts";
import { accountedFor } from "../../../cache/reads/report.ts";
import { objectFolder } from "../../../cache/stored.ts";
import type { Graph } from "../../../dag/wiring/graph.ts";
import { retryAdviceOf } from "../../../dag/task-errors.ts";
import type { JobOutcome, WorkflowRef } from "../../executor.ts";
import { loadWorkflow, wire } from "../../load-workflow.ts";
import { createContext } from "./context.ts";
import { deliverOutputs } from "./deliver.ts";
import { describeFailure } from "./failure.ts";
import { allowForLoad, awaitLeftovers, onStrayError, owner } from "./leftovers.ts";
import { measureOwnUsage } from "./own-usage.ts";
import { preloadForFirstStages } from "./preload.ts";
import {
  type Assignment,
  type FollowUp,
  JOB_DESCRIPTOR,
  type Loading,
  type Message,
  type Order,
  send,
} from "./protocol.ts";
import { receiveInputs } from "./receive.ts";
import { ignoreFolders } from "./watch/files.ts";
import { resetVariables } from "./watch/variables.ts";
import { endLoading } from "./watch/wrap.ts";

const [token] = Deno.args;
const startFolder = Deno.cwd();
let scratch = "";
let built: { ref: string; graph: Graph } | undefined;
let current = { folder: "", stop: new AbortController(), fail: (_: unknown): void => Deno.exit(1) };

async function graphOf(workflow: WorkflowRef): Promise<Graph> {
  const ref = JSON.stringify(workflow);
  if (built?.ref === ref) return built.graph;
  built = { ref, graph: wire((await loadWorkflow(workflow.path)).workflow, workflow).graph };
  endLoading();
  allowForLoad();
  note({ type: "loaded", variables: accountedFor(() => Deno.env.toObject()) });
  return built.graph;
}

async function attempt(
  job: Assignment | FollowUp,
  signal: AbortSignal,
  tell: (message: Message) => void,
): Promise<JobOutcome> {
  const graph = "workflow" in job ? await graphOf(job.workflow) : built!.graph;
  const task = graph.stages.get(job.stage)?.task;
  if (!task) {
    throw new QuiverError(
      `The workflow no longer builds stage "${job.stage}". It was edited, or its \`build\` differs from call to call.`,
    );
  }
  if (scratch !== job.scratch) {
    accountedFor(() => Deno.env.set("TMPDIR", scratch = job.scratch));
    ignoreFolders(dirname(scratch), objectFolder(job.home));
  }
  hashWhileWriting(dirname(scratch));
  if (Deno.cwd() !== startFolder) Deno.chdir(startFolder);
  resetVariables();
  if ("workflow" in job) note({ type: "begin" });
  tell({ type: "started" });
  return await owner.run(job.folder, async () => {
    const inputs = await receiveInputs(task, job) as Parameters<typeof task.run>[0];
    const context = createContext(job, signal, tell);
    const returned = await task.run(inputs, context);
    return { ok: true, outputs: await deliverOutputs(task, returned, job.folder, context.note) };
  });
}

async function load({ workflow, isFirst }: Loading): Promise<void> {
  try {
    const graph = await graphOf(workflow);
    if (isFirst) await preloadForFirstStages(graph);
  } catch {
    // The first job meets that error again, and reports it.
  }
  send(token, "", { type: "loaded" });
}

async function serve(job: Assignment | FollowUp): Promise<void> {
  let ended = false;
  let measured: ReturnType<typeof measureOwnUsage> | undefined;
  const tell = (message: Message): void => {
    // Loading the workflow is not the task's work.
    if (message.type === "started") measured = measureOwnUsage();
    const isKnown = message.type === "started" && !("workflow" in job);
    if (!ended && !isKnown) send(token, job.scratch, message);
  };
  const stray = Promise.withResolvers<never>();
  current = { folder: job.folder, stop: new AbortController(), fail: stray.reject };
  const work = attempt(job, current.stop.signal, tell).then(async (outcome) => {
    // An upload that the task forgot to await is part of its work, and so is its failure.
    await awaitLeftovers(() => tell({ type: "returned" }));
    return outcome;
  });
  const outcome = await Promise.race([work, stray.promise]).catch((error) => (
    {
      ok: false,
      error: current.stop.signal.aborted ? "It was stopped." : describeFailure(error, console.log),
      retry: retryAdviceOf(error),
    } as const
  ));
  note({ type: "end" });
  tell({ type: "done", outcome, ...(measured ?? measureOwnUsage())(), setVariables: resetVariables() });
  ended = true;
  current = { ...current, folder: "" };
}

// An error from a timer or a forgotten promise fails the job that started it, or else the one that is running.
onStrayError((error, folder) => {
  if (folder === undefined || folder === current.folder) return current.fail(error);
  // Short enough to need no file, since that job's scratch is gone.
  send(token, "", { type: "stray", folder, error: describeFailure(error, () => {}).slice(0, 500) });
});
Deno.addSignalListener("SIGTERM", () => current.stop.abort());

// Unlike a file's `read`, a socket needs no second thread to wake up for each order.
const orders = new Socket({ fd: JOB_DESCRIPTOR, readable: true, writable: false }).setEncoding("utf8");
let unread = "";
orders.on("data", async (text: string) => {
  unread += text;
  if (!text.endsWith("\n")) return;
  const order: Order = JSON.parse(unread);
  unread = "";
  // The event loop must be able to run dry.
  orders.unref();
  await ("load" in order ? load(order.load) : serve(order));
  orders.ref();
});

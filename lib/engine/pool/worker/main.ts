/** The child process that runs jobs, one at a time. */
import { explain, QuiverError } from "../../../base/errors.ts";
import { userFrames } from "../../../dag/call-site.ts";
import type { Graph } from "../../../dag/graph.ts";
import { retryAdviceOf } from "../../../dag/task-errors.ts";
import type { JobOutcome, WorkflowRef } from "../../executor.ts";
import { loadWorkflow, wire } from "../../load-workflow.ts";
import { createContext } from "./context.ts";
import { deliverOutputs } from "./deliver.ts";
import { measureOwnUsage } from "./own-usage.ts";
import { type Assignment, JOB_DESCRIPTOR, type Message, send } from "./protocol.ts";
import { receiveInputs } from "./receive.ts";

const ONE_LINE = { breakLength: Infinity, strAbbreviateSize: Infinity };

const [token, preload] = Deno.args;
const startFolder = Deno.cwd();
let built: { ref: string; graph: Graph } | undefined;
let current = { stop: new AbortController(), fail: (_: unknown): void => Deno.exit(1) };

async function graphOf(workflow: WorkflowRef): Promise<Graph> {
  const ref = JSON.stringify(workflow);
  if (built?.ref !== ref) built = { ref, graph: wire((await loadWorkflow(workflow.path)).workflow, workflow).graph };
  return built.graph;
}

async function attempt(job: Assignment, signal: AbortSignal, tell: (message: Message) => void): Promise<JobOutcome> {
  const task = (await graphOf(job.workflow)).stages.get(job.stage)?.task;
  if (!task) {
    throw new QuiverError(
      `The workflow no longer builds stage "${job.stage}". It was edited, or its \`build\` differs from call to call.`,
    );
  }
  Deno.mkdirSync(job.scratch, { recursive: true });
  Deno.env.set("TMPDIR", job.scratch);
  Deno.chdir(startFolder);
  tell({ type: "started" });
  const inputs = await receiveInputs(task, job) as Parameters<typeof task.run>[0];
  const context = createContext(job, signal, tell);
  const returned = await task.run(inputs, context);
  return { ok: true, outputs: await deliverOutputs(task, returned, job.folder, context.note) };
}

/** One line for the summary. The frames in the user's own code go to the log. */
function describeFailure(error: unknown): string {
  if (!(error instanceof Error)) {
    return typeof error === "string" ? error : `It threw ${Deno.inspect(error, ONE_LINE)}.`;
  }
  if (error instanceof QuiverError) return explain(error);
  const frames = userFrames(error).map(({ path, line }) => `${path}:${line}`);
  if (frames.length > 0) console.log(`${error.name} thrown at ${frames.slice(0, 5).join(", called from ")}`);
  if (error.cause !== undefined) console.log(`Caused by: ${explain(error.cause)}`);
  return explain(error) || error.name;
}

async function serve(job: Assignment): Promise<void> {
  let ended = false;
  let usage = measureOwnUsage();
  const tell = (message: Message): void => {
    // Loading the workflow is not the task's work.
    if (message.type === "started") usage = measureOwnUsage();
    if (!ended) send(token, job.scratch, message);
  };
  const stray = Promise.withResolvers<never>();
  current = { stop: new AbortController(), fail: stray.reject };
  const outcome = await Promise.race([attempt(job, current.stop.signal, tell), stray.promise]).catch((error) => (
    {
      ok: false,
      error: current.stop.signal.aborted ? "It was stopped." : describeFailure(error).slice(0, 3000),
      retry: retryAdviceOf(error),
    } as const
  ));
  tell({ type: "usage", usage: usage() });
  tell({ type: "done", outcome, memory: Deno.memoryUsage().rss });
  ended = true;
}

async function* jobLines(): AsyncGenerator<string> {
  using pipe = Deno.openSync(`/dev/fd/${JOB_DESCRIPTOR}`);
  const [buffer, decoder] = [new Uint8Array(1 << 16), new TextDecoder()];
  let text = "";
  for (let read = await pipe.read(buffer); read !== null; read = await pipe.read(buffer)) {
    text += decoder.decode(buffer.subarray(0, read), { stream: true });
    // The next job is sent only after this one is done.
    if (buffer[read - 1] !== 10) continue;
    yield text;
    text = "";
  }
}

// An error thrown from a timer or a forgotten promise fails the job that is running.
addEventListener("unhandledrejection", (event) => (event.preventDefault(), current.fail(event.reason)));
addEventListener("error", (event) => (event.preventDefault(), current.fail(event.error)));
Deno.addSignalListener("SIGTERM", () => current.stop.abort());

// If it cannot be loaded, the first job meets that error and reports it.
if (preload) loadWorkflow(preload).catch(() => {});

for await (const line of jobLines()) await serve(JSON.parse(line));

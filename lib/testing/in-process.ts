import { join } from "node:path";
import type { Task } from "../dag/task.ts";
import type { Job, JobEvent, OutputFile } from "../engine/executor.ts";
import { asFile } from "../engine/output-files.ts";
import { createContext } from "../engine/pool/worker/context.ts";
import { deliverOutputs } from "../engine/pool/worker/deliver.ts";
import { receiveInputs } from "../engine/pool/worker/receive.ts";

/** Runs a task in this process, with a worker's checks of its inputs and outputs. It throws what the task throws. */
export async function runInProcess(
  task: Task,
  job: Job,
  report: (event: JobEvent) => void,
  signal: AbortSignal,
): Promise<Record<string, OutputFile>> {
  const scratch = join(job.folder, "scratch");
  Deno.mkdirSync(scratch, { recursive: true });
  const context = createContext({ ...job, scratch, threads: 1 }, signal, (message) => {
    if (message.type !== "done" && message.type !== "stray" && message.type !== "loaded") report(message);
  });
  report({ type: "started" });
  const inputs = await receiveInputs(task, job) as Parameters<typeof task.run>[0];
  const returned = await task.run(inputs, context);
  const outputs = await deliverOutputs(task, returned, job.folder, context.note, { areInputsStored: false });
  return Object.fromEntries(Object.entries(outputs).map(([name, output]) => [name, asFile(output, job.folder)]));
}

export function temporaryFolder(): string {
  return Deno.realPathSync(Deno.makeTempDirSync({ prefix: "quiver-test-" }));
}

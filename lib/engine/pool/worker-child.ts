/** Starts a worker's process. This imports little, so that a command can start one before it loads the rest. */
import type { ChildProcess } from "node:child_process";
import { denoRunArguments } from "../../base/installation.ts";
import { variablesBeforeLoad } from "../load-variables.ts";
import { cutTether, SIDE_DESCRIPTOR, spawnTethered, type Variables } from "./tether.ts";
import { JOB_DESCRIPTOR } from "./worker/protocol.ts";

const WITH_EMPTY_STDIN = ["/bin/sh", "-c", `exec "$@" ${JOB_DESCRIPTOR}<&0 </dev/null`, "quiver-worker"];

export interface ChildSetting {
  readonly cores: number;
  readonly cwd: string;
  readonly variables?: Variables;
}

export interface WorkerChild {
  readonly process: ChildProcess;
  /** Marks its messages. */
  readonly token: string;
}

let spare: { readonly child: WorkerChild; readonly setting: ChildSetting } | undefined;

/** Starts a process for `startWorker` to take, if that turns out to want the same setting. */
export function startSpareWorker(setting: Omit<ChildSetting, "variables">): void {
  const child = spawnWorker(setting);
  spare = { child, setting };
  for (const event of ["error", "exit"]) child.process.once(event, () => spare = undefined);
}

export function startWorker(wanted: ChildSetting): WorkerChild {
  if (!spare) return spawnWorker(wanted);
  const { child, setting } = spare;
  spare = undefined;
  if (setting.cores === wanted.cores && setting.cwd === wanted.cwd && !wanted.variables) return child;
  cutTether(child.process);
  return spawnWorker(wanted);
}

function spawnWorker({ cwd, cores, variables }: ChildSetting): WorkerChild {
  const token = `\x1e${crypto.randomUUID()}`;
  const env = {
    ...variablesBeforeLoad(),
    DENO_AUDIT_PERMISSIONS: `/dev/fd/${SIDE_DESCRIPTOR}`,
    NO_COLOR: "1",
    POLARS_MAX_THREADS: Deno.env.get("POLARS_MAX_THREADS") ?? String(cores),
    ...variables,
  };
  const command = [Deno.execPath(), ...denoRunArguments("lib/engine/pool/worker/main"), token];
  return { process: spawnTethered([...WITH_EMPTY_STDIN, ...command], cwd, env, "pipe"), token };
}

import { type ChildProcess, spawn } from "node:child_process";

/*
 * The shell leaves a watcher in the child's process group, reading a pipe that only this process holds. However this
 * process dies, the pipe closes and the watcher kills the group, even while the child spins.
 */
const WATCHED = '(read -r _ <&3; kill -s KILL 0) >/dev/null 2>&1 & exec "$@" 2>&1 3<&-';

/** Starts a command in a process group that cannot outlive this process. Its stderr joins its stdout. */
export function spawnTethered(command: readonly string[], cwd: string, env: Record<string, string>): ChildProcess {
  return spawn("/bin/sh", ["-c", WATCHED, "quiver-worker", ...command], {
    cwd,
    env: { ...Deno.env.toObject(), ...env },
    detached: true,
    stdio: ["pipe", "pipe", "ignore", "pipe"],
  });
}

/** Signals a process, or with a negative id a group, unless it is gone. */
export function signalIfAlive(pid: number, signal: Deno.Signal): void {
  try {
    Deno.kill(pid, signal);
  } catch {
    // It has ended already.
  }
}

/** All processes below this one, including those that left its group. Empty where /proc cannot be read. */
export function descendantsOf(pid: number): number[] {
  try {
    return [...Deno.readDirSync(`/proc/${pid}/task`)]
      .flatMap(({ name }) => Deno.readTextFileSync(`/proc/${pid}/task/${name}/children`).match(/\d+/g) ?? [])
      .map(Number).flatMap((child) => [child, ...descendantsOf(child)]);
  } catch {
    return [];
  }
}

import { type ChildProcess, spawn } from "node:child_process";

/** What the command writes to this file descriptor comes out of the child's `stderr`, if that is asked for. */
export const SIDE_DESCRIPTOR = 5;

/*
 * The shell leaves a watcher beside the command, reading a pipe that only this process holds. However this process
 * dies, the pipe closes and the watcher kills the command's process group, even while the command spins. On Linux it
 * also finds the processes that left the group, by a variable that they inherited.
 */
const WATCHED = `
  mark=$1; shift
  (
    read -r _ <&3
    kill -s KILL $(grep -lsF "QUIVER_TETHER=$mark" /proc/[0-9]*/environ | cut -d/ -f3) 0
  ) >/dev/null 2>&1 &
  export QUIVER_TETHER=$mark
  exec "$@" ${SIDE_DESCRIPTOR}>&2 2>&1 3<&-`;

/** Changes to the environment; `undefined` unsets a variable. */
export type Variables = Readonly<Record<string, string | undefined>>;

/** Starts a command that, with all it starts, cannot outlive this process. Its stderr joins its stdout. */
export function spawnTethered(
  command: readonly string[],
  cwd: string,
  env: Variables,
  side: "pipe" | "ignore" = "ignore",
): ChildProcess {
  return spawn("/bin/sh", ["-c", WATCHED, "quiver-worker", crypto.randomUUID(), ...command], {
    cwd,
    env: { ...Deno.env.toObject(), ...env },
    detached: true,
    stdio: ["pipe", "pipe", side, "pipe"],
  });
}

/** Has the watcher kill the command and all that it started. */
export function cutTether(child: ChildProcess): void {
  child.stdio[3]?.destroy();
}

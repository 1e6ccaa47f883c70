import { messageOf, QuiverError } from "../base/errors.ts";
import { writeAll } from "../base/files.ts";
import { describeExit, threadLimits } from "../base/process/programs.ts";
import { after } from "../base/time/sleep.ts";
import { accountedFor } from "../cache/reads/report.ts";
import type { TaskContext } from "../dag/context.ts";

interface Process {
  /** For messages. */
  readonly name: string;
  readonly program: string;
  readonly args: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
  readonly cwd: string;
  /** The paths of files. Without `stdout`, what it prints goes to the log. */
  readonly stdin?: string;
  readonly stdout?: string;
}

const KEPT_CHARACTERS = 1500;
const SHOWN_LINES = 10;
// How long its last error output may take; a process that it left behind can hold the pipe open.
const DRAIN_MS = 500;
// The program gets the files themselves, so no byte passes through this process. The text is fixed, and sees no argument.
const REDIRECTING = 'exec <"$1"; [ -z "$2" ] || exec >"$2"; shift 2; exec "$@"';

/** Runs a program to its end. If it fails, throws its exit status and the end of its error output. */
export async function runProcess(process: Process, { signal, threads }: TaskContext): Promise<void> {
  const { name, program, args, env, cwd, stdin = "/dev/null", stdout = "" } = process;
  signal.throwIfAborted();
  let child: Deno.ChildProcess;
  try {
    child = accountedFor(() =>
      new Deno.Command("/bin/sh", {
        args: ["-c", REDIRECTING, "quiver", stdin, stdout, program, ...args],
        ...{ cwd, env: { ...threadLimits(threads), ...env }, signal },
        ...{ stdin: "null", stdout: "inherit", stderr: "piped" },
      }).spawn()
    );
  } catch (cause) {
    throw new QuiverError(`${name} could not be started: ${messageOf(cause)}.`, { cause });
  }
  const reader = child.stderr.getReader();
  const errors = copyToLog(reader);
  const status = await child.status;
  const callOff = after(DRAIN_MS, () => void reader.cancel());
  const tail = await errors.finally(callOff);
  signal.throwIfAborted();
  if (!status.success) throw new QuiverError(`${name} ${describeExit(status)}${tail ? `:\n${tail}` : "."}`);
}

/** Returns the last lines. */
async function copyToLog(reader: ReadableStreamDefaultReader<Uint8Array>): Promise<string> {
  const decoder = new TextDecoder();
  let tail = "";
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    writeAll(Deno.stderr, read.value);
    tail = (tail + decoder.decode(read.value, { stream: true })).slice(-2 * KEPT_CHARACTERS);
  }
  // Half a word could be half a secret, which masking would miss.
  const kept = tail.length > KEPT_CHARACTERS ? tail.slice(-KEPT_CHARACTERS).replace(/^\S*/, "…") : tail;
  return kept.trimEnd().split(/[\r\n]+/).slice(-SHOWN_LINES).join("\n");
}

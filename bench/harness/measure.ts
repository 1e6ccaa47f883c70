import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { QuiverError } from "../../lib/base/errors.ts";
import type { Sample } from "./figures.ts";
import { killTree, residentBytes } from "./process-tree.ts";

const SAMPLE_EVERY_MS = 250;
const KEPT_LINES = 30;

export interface MeasureOptions {
  readonly cwd?: string;
  readonly env?: Record<string, string>;
  /** The command is killed after this long, and its sample is marked as over. */
  readonly limitMs?: number;
  /** The line of stderr from which the limit counts. By default it counts from the start. */
  readonly limitFrom?: RegExp;
  /** The line of stderr at which the clock stops and the command is killed. */
  readonly until?: RegExp;
  /** What it prints is then not read. */
  readonly printsText?: boolean;
  readonly onLine?: (line: string, pid: number) => void;
}

export interface Measured<Output> extends Sample {
  /** What it printed as JSON; nothing if it was killed. */
  readonly output?: Output;
}

/** Runs a command, and takes its wall time and the peak memory of all its processes together. */
export async function measure<Output>(
  [program, ...args]: readonly string[],
  { cwd, env, limitMs, limitFrom, until, printsText, onLine }: MeasureOptions = {},
): Promise<Measured<Output>> {
  const began = performance.now();
  const child = new Deno.Command(program, { args, cwd, env, stdin: "null", stdout: "piped", stderr: "piped" }).spawn();
  const kill = (): void => killTree(child.pid);
  let peakBytes = 0;
  let stopped: Omit<Sample, "peakBytes"> | undefined;
  let limit: ReturnType<typeof setTimeout> | undefined;
  const stop = (ms: number, over: boolean): void => {
    stopped ??= { ms, over };
    kill();
  };
  const startLimit = (): void => {
    if (limitMs !== undefined) limit ??= setTimeout(() => stop(limitMs, true), limitMs);
  };
  if (!limitFrom) startLimit();
  const sampler = setInterval(() => peakBytes = Math.max(peakBytes, residentBytes(child.pid)), SAMPLE_EVERY_MS);
  globalThis.addEventListener("unload", kill);

  const lastLines: string[] = [];
  const listen = async (): Promise<void> => {
    for await (const line of createInterface({ input: Readable.from(child.stderr) })) {
      if (lastLines.push(line) > KEPT_LINES) lastLines.shift();
      if (limitFrom?.test(line)) startLimit();
      if (!stopped && until?.test(line)) stop(performance.now() - began, false);
      onLine?.(line, child.pid);
    }
  };
  const ended = child.status.then(({ code }) => {
    clearInterval(sampler);
    clearTimeout(limit);
    globalThis.removeEventListener("unload", kill);
    return { code, ms: performance.now() - began };
  });
  const [{ code, ms }, stdout] = await Promise.all([ended, new Response(child.stdout).text(), listen()]);

  if (stopped) return { ...stopped, peakBytes };
  if (code === 0 && !until) {
    return { ms, over: false, peakBytes, output: stdout && !printsText ? JSON.parse(stdout) : undefined };
  }
  const fault = code === 0 ? `never printed ${until}` : `exited with status ${code}`;
  throw new QuiverError(`${[program, ...args].join(" ").slice(0, 300)} ${fault}:\n${lastLines.join("\n")}`);
}

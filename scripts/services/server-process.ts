import { QuiverError } from "../../lib/base/errors.ts";

export const LOOPBACK = "127.0.0.1";
const KEPT_OUTPUT = 4000;
const START_LIMIT_MS = 180_000;

export function isFreePort(port: number): boolean {
  try {
    Deno.listen({ hostname: LOOPBACK, port }).close();
    return true;
  } catch (error) {
    if (error instanceof Deno.errors.AddrInUse) return false;
    throw error;
  }
}

export function firstFreePort(port: number): number {
  return isFreePort(port) ? port : firstFreePort(port + 1);
}

export interface ServerCommand {
  readonly name: string;
  readonly command: string;
  readonly args: string[];
  readonly cwd?: string;
  readonly env?: Record<string, string>;
  /** What it prints once it takes requests. */
  readonly ready: string;
}

/** A server as a child process. After `stop` it can start again, on the same ports and data. */
export class ServerProcess {
  /** Called when the server ends without having been stopped. */
  onDeath?: (error: QuiverError) => void;
  #running?: { child: Deno.ChildProcess; ended: Promise<unknown> };
  #output = "";

  constructor(readonly server: ServerCommand) {}

  async start(): Promise<void> {
    const { name, command, args, cwd, env, ready } = this.server;
    const child = new Deno.Command(command, { args, cwd, env, stdin: "null", stdout: "piped", stderr: "piped" })
      .spawn();
    const started = Promise.withResolvers<void>();
    const watch = async (stream: ReadableStream<Uint8Array<ArrayBuffer>>): Promise<void> => {
      for await (const text of stream.pipeThrough(new TextDecoderStream())) {
        if ((this.#output + text).includes(ready)) started.resolve();
        this.#output = (this.#output + text).slice(-KEPT_OUTPUT);
      }
    };
    const kill = (): void => child.kill("SIGKILL");
    const deadline = setTimeout(kill, START_LIMIT_MS);
    globalThis.addEventListener("unload", kill);
    this.#output = "";
    const ended = Promise.all([child.status, watch(child.stdout), watch(child.stderr)]).then(() => {
      globalThis.removeEventListener("unload", kill);
      const error = new QuiverError(`${name} has stopped. Its last output:\n${this.#output.trim()}`);
      started.reject(error);
      if (this.#running?.child !== child) return;
      this.#running = undefined;
      this.onDeath?.(error);
    });
    this.#running = { child, ended };
    await started.promise.finally(() => clearTimeout(deadline));
  }

  /** Kills it by default, which is quick and is also what a crash looks like. */
  async stop(signal: Deno.Signal = "SIGKILL"): Promise<void> {
    const running = this.#running;
    this.#running = undefined;
    try {
      running?.child.kill(signal);
    } catch (error) {
      // It had ended already.
      if (!(error instanceof TypeError)) throw error;
    }
    await running?.ended;
  }

  async restart(signal?: Deno.Signal): Promise<void> {
    await this.stop(signal);
    await this.start();
  }
}

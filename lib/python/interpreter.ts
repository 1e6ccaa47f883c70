import { QuiverError } from "../base/errors.ts";
import { statIfPresent } from "../base/files.ts";
import { describeExit, threadLimits } from "../base/process/programs.ts";
import { accountedFor } from "../cache/reads/report.ts";
import { SeenFile } from "../cache/seen-file.ts";
import type { TaskContext } from "../dag/context.ts";
import { type Done, type Installed, MARK, type Message, type Request, RUNNER_MAIN } from "./protocol.ts";
import { stampsOf } from "./versions-fact.ts";

// How long a dead interpreter's last message may take; a process that it forked can hold the pipe open.
const DRAIN_MS = 200;

/** A Python process that serves one script. What it prints goes straight to the worker's log. */
export class Interpreter {
  installed?: Installed;
  readonly #child: Deno.ChildProcess;
  readonly #requests: WritableStreamDefaultWriter<Uint8Array>;
  readonly #lines: AsyncGenerator<string, undefined>;
  #status?: Deno.CommandStatus;
  #onExit = (): void => {};
  #packageStamps = "";
  #kept = new Map<string, SeenFile | undefined>();

  constructor(private readonly python: string, script: string, threads: number) {
    this.#child = new Deno.Command(python, {
      args: [RUNNER_MAIN, "serve", script],
      env: threadLimits(threads),
      stdin: "piped",
      stdout: "piped",
      stderr: "inherit",
    }).spawn();
    this.#child.status.then((status) => (this.#status = status, this.#onExit()));
    this.#requests = this.#child.stdin.getWriter();
    this.#lines = linesOf(this.#child.stdout);
  }

  /** Whether it lives, and all that it has loaded is still as it is on disk. */
  get isCurrent(): boolean {
    return !this.#status && this.#packageStamps === stampsOf(this.python, this.installed!) &&
      this.#kept.values().every((file) => file?.isUnchanged);
  }

  async call(request: Request, context: TaskContext): Promise<Done> {
    const began = Date.now();
    const exited = Promise.withResolvers<undefined>();
    const stop = (): void => this.stop();
    this.#onExit = () => void setTimeout(() => exited.resolve(undefined), DRAIN_MS).unref();
    context.signal.addEventListener("abort", stop);
    this.#child.ref();
    try {
      // If it has died, its status says more than the broken pipe.
      this.#requests.write(new TextEncoder().encode(`${JSON.stringify(request)}\n`)).catch(() => {});
      const done = await Promise.race([this.#listen(context), exited.promise]);
      if (!done) {
        const ending = describeExit(await this.#child.status);
        throw new QuiverError(`Python (${this.python}) ${ending} before the stage was done. Its log may say why.`);
      }
      accountedFor(() => this.#keep(done.kept, began));
      return done;
    } finally {
      context.signal.removeEventListener("abort", stop);
      this.#child.unref();
    }
  }

  stop(): void {
    try {
      this.#child.kill("SIGKILL");
    } catch {
      // It has ended already.
    }
    this.#requests.abort().catch(() => {});
    this.#lines.return(undefined).catch(() => {});
  }

  #keep(paths: readonly string[], began: number): void {
    const see = (path: string): SeenFile | undefined => {
      const info = statIfPresent(path);
      // Edited during the call, it may have been loaded in either state.
      return Number(info?.ctime) > began ? undefined : new SeenFile(path, info);
    };
    this.#kept = new Map(paths.map((path) => [path, this.#kept.get(path) ?? see(path)]));
  }

  async #listen(context: TaskContext): Promise<Done | undefined> {
    for (let line = await this.#lines.next(); !line.done; line = await this.#lines.next()) {
      if (!line.value.startsWith(MARK)) {
        if (line.value) context.log(line.value);
        continue;
      }
      const message: Message = JSON.parse(line.value.slice(MARK.length));
      switch (message.type) {
        case "done":
          return message;
        case "failed":
          throw new QuiverError(message.error);
        case "started":
          this.installed = message.installed;
          this.#packageStamps = accountedFor(() => stampsOf(this.python, message.installed));
          break;
        case "progress":
          context.progress(message.done, message.total ?? undefined, message.label ?? undefined);
          break;
        case "metric":
          context.metric(message.name, message.value);
          break;
        case "chart":
          context.chart(message.chart);
          break;
        default:
          context[message.type](message.text);
      }
    }
    return undefined;
  }
}

async function* linesOf(stream: ReadableStream<Uint8Array>): AsyncGenerator<string, undefined> {
  const decoder = new TextDecoder();
  let begun = "";
  for await (const bytes of stream) {
    const lines = decoder.decode(bytes, { stream: true }).split("\n");
    lines[0] = begun + lines[0];
    begun = lines.pop()!;
    yield* lines;
  }
}

import { Redis } from "ioredis";
import { eventually, Sandbox } from "./sandbox.ts";
import { startRedis } from "./services.ts";

/** A command that is still running, with what it has printed on stderr so far. */
export class Watched {
  said = "";
  readonly ended: Promise<{ code: number; stdout: string }>;
  #exited = false;

  constructor(readonly child: Deno.ChildProcess) {
    const listen = async () => {
      for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) this.said += text;
    };
    const status = child.status.finally(() => this.#exited = true);
    this.ended = Promise.all([status, new Response(child.stdout).text(), listen()])
      .then(([{ code }, stdout]) => ({ code, stdout }));
  }

  async says(pattern: RegExp) {
    await eventually(`${pattern}`, () => pattern.test(this.said) || this.#exited);
    if (this.#exited) await this.ended;
    const found = pattern.exec(this.said);
    if (!found) throw new Error(`It ended without saying ${pattern}:\n${this.said}`);
    return found;
  }

  /** The run document of a command with `--json`. */
  async document() {
    return JSON.parse((await this.ended).stdout);
  }

  async stop(signal: Deno.Signal = "SIGKILL") {
    if (!this.#exited) this.child.kill(signal);
    return await this.ended;
  }
}

/** Redis, a machine for runs, and workers that each have their own folder, home and copy of `files`. */
export async function startCluster(files: Record<string, string> = {}, env: Record<string, string> = {}) {
  const stack = new AsyncDisposableStack();
  const redis = stack.use(await startRedis());
  const machine = (ownFiles: typeof files = {}, ownEnv = {}) => {
    const box = stack.use(new Sandbox());
    box.env = { ...env, ...ownEnv };
    for (const [name, text] of Object.entries({ ...files, ...ownFiles })) box.write(name, text);
    return box;
  };
  const watch = (child: Deno.ChildProcess) =>
    stack.adopt(new Watched(child), async (watched) => void await watched.stop());
  const box = machine();
  return {
    redis,
    box,
    machine,
    run: (...args: string[]) => watch(box.spawn("run", ...args, "--queue", redis.url, "--json")),
    async startWorker(on = machine(), ...args: string[]) {
      const worker = watch(on.spawn("worker", "--queue", redis.url, "--jobs", "1", ...args));
      const [, name] = await worker.says(/Worker (\S+) serves/);
      return Object.assign(worker, { name, box: on });
    },
    /** Passes on every command that Redis gets from now on. */
    async monitor(receive: (command: string) => void) {
      const client = stack.adopt(new Redis(redis.url), (client) => client.disconnect());
      const monitor = stack.adopt(await client.monitor(), (monitor) => monitor.disconnect());
      monitor.on("monitor", (_, words) => receive(words.join(" ")));
    },
    [Symbol.asyncDispose]: () => stack.disposeAsync(),
  };
}

export type Cluster = Awaited<ReturnType<typeof startCluster>>;

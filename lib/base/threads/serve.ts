import type { Job, Reply, Request } from "./job.ts";
import { followSteps } from "./steps.ts";

interface ThreadScope {
  onmessage: (event: MessageEvent<Request>) => void;
  postMessage(reply: Reply, buffers?: ArrayBuffer[]): void;
}

/** Makes this thread a member of a `Team`. The module that the team starts calls it with every job it may be given. */
export function serve(jobs: readonly Job<never, unknown>[]): void {
  const scope = self as unknown as ThreadScope;
  scope.onmessage = async ({ data: request }) => {
    const ticket = request.kind === "delegated" ? request.ticket : undefined;
    try {
      const job = jobs.find(({ name }) => name === request.job);
      if (!job) throw new Error(`The thread's module does not serve the job "${request.job}".`);
      const work = job.start(request.input as never);
      const answer = (item: number, result: unknown): void =>
        scope.postMessage({ ticket, item, result }, job.buffersOf?.(result) ?? []);
      if (request.kind === "delegated") return answer(0, await work(0));
      if (request.kind === "steps") return followSteps(request.control, work);
      for (let item; (item = Atomics.add(request.control, 0, 1)) < request.count;) {
        answer(item, await work(item));
      }
    } catch (error) {
      scope.postMessage({ ticket, error });
    }
  };
}

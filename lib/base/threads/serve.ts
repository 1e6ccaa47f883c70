import type { Job, Reply, Request } from "./job.ts";
import { followSteps } from "./steps.ts";

interface ThreadScope {
  onmessage: (event: MessageEvent<Request>) => void;
  postMessage(reply: Reply): void;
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
      if (request.kind === "delegated") return scope.postMessage({ ticket, item: 0, result: await work(0) });
      if (request.kind === "steps") return followSteps(request.control, work);
      for (let item; (item = Atomics.add(request.control, 0, 1)) < request.count;) {
        scope.postMessage({ item, result: await work(item) });
      }
    } catch (error) {
      scope.postMessage({ ticket, error });
    }
  };
}

import assert from "node:assert/strict";
import type { Executor } from "../../../lib/engine/executor.ts";
import { LocalPool } from "../../../lib/engine/pool/local-pool.ts";
import { runWorkflow } from "../../../lib/engine/run/run-workflow.ts";
import { Sandbox } from "../../support/sandbox.ts";

Deno.test("after a cancellation, a worker still checks the reads of a cached clean-up with a label", async () => {
  using box = new Sandbox();
  const path = `${import.meta.dirname}/labelled-flow.ts`;
  const ran: string[] = [];
  for (let round = 0; round < 2; round++) {
    const cancel = new AbortController();
    const pool = new LocalPool({ cores: 1, cwd: box.folder, home: box.home, loadedSince: Date.now() });
    const executor: Executor = {
      async run(job, report, signal) {
        ran.push(job.stage);
        if (job.stage === "work") cancel.abort();
        const reads = { checked: [{ kind: "file", path: "/opt/driver", state: "same" } as const] };
        return { ...await pool.run(job, report, signal), reads };
      },
      findStates: async (_stage, _reads, _report, signal) => (await signal.throwIfAborted(), ["same"]),
      close: () => pool.close(),
    };
    const request = { path, params: {}, home: box.home, cwd: box.folder, trigger: "manual" } as const;
    await runWorkflow(request, { executor, signal: cancel.signal });
  }
  assert.deepEqual(ran, ["work", "tidy", "work"]);
});

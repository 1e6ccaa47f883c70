import assert from "node:assert/strict";
import { RetryAfterError } from "quiver";
import { retryAdviceOf } from "../../lib/dag/task-errors.ts";

Deno.test("a response's headers give the wait in seconds or as a date, or leave it to the back-off", () => {
  const date = "Sun, 06 Nov 1994 08:49:30 GMT";
  const waits = ["120", "0", "Sun, 06 Nov 1994 08:49:37 GMT", "soon", ""].map((wait) =>
    retryAdviceOf(new RetryAfterError("429", new Headers({ date, ...wait && { "retry-after": wait } })))
  );
  assert.deepEqual(waits, [{ afterMs: 120_000 }, { afterMs: 0 }, { afterMs: 7000 }, undefined, undefined]);
});

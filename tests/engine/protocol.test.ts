import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { MessageReader } from "../../lib/engine/pool/worker/protocol.ts";

Deno.test("messages and log lines are told apart however the pipe cuts them", () => {
  const line = fc.record({
    text: fc.string({ unit: "grapheme", minLength: 1 }),
    marked: fc.boolean(),
    unfinished: fc.boolean(),
  });
  const property = fc.property(fc.array(line), fc.integer({ min: 1, max: 40 }), (lines, size) => {
    const printed = lines.map(({ text, marked, unfinished }) =>
      marked ? `${unfinished ? "half" : ""}\x1eT${JSON.stringify({ type: "note", text })}\n` : `${text}\n`
    );
    const expected = lines.flatMap(({ text, marked, unfinished }) => [
      ...marked && unfinished ? [{ type: "log", text: "half" }] : [],
      { type: marked ? "note" : "log", text },
    ]);
    const received: unknown[] = [];
    const reader = new MessageReader("\x1eT", (message) => received.push(message));
    const bytes = Buffer.from(printed.join(""));
    for (let start = 0; start < bytes.length; start += size) reader.push(bytes.subarray(start, start + size));
    assert.deepEqual(received, expected);
  });
  fc.assert(property, { seed: 5 });
});

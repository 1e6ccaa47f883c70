import type { Readable } from "node:stream";
import { writeAll } from "../../base/files.ts";

// A process that loads a workflow cannot keep it from printing, so its own answer is marked.
const MARK = "\x1equiver-reply ";

/** Answers the parent process, if it is still there. */
export function reply(answer: unknown): void {
  try {
    writeAll(Deno.stdout, new TextEncoder().encode(`${MARK}${JSON.stringify(answer)}\n`));
  } catch {
    // The parent has gone; the work goes on.
  }
}

/** A child's first answer, or nothing if its output ends without one. The rest is read and dropped. */
export function awaitReply<Answer>(output: Readable): Promise<Answer | undefined> {
  return new Promise((resolve) => {
    let text = "";
    output.on("close", () => resolve(undefined));
    output.setEncoding("utf8").on("data", (chunk: string) => {
      text += chunk;
      const start = text.indexOf(MARK);
      text = start < 0 ? text.slice(-MARK.length) : text.slice(start);
      const end = start < 0 ? -1 : text.indexOf("\n");
      if (end < 0) return;
      resolve(JSON.parse(text.slice(MARK.length, end)));
      text = "";
    });
  });
}

import assert from "node:assert/strict";
import { join } from "node:path";
import { QUIVER_ROOT } from "../../lib/base/installation.ts";

/** The code block of a page that begins with `// name`, or such a comment in its own language. */
export function exampleIn(page: string, name: string) {
  const blocks = Deno.readTextFileSync(join(QUIVER_ROOT, page)).split(/^```.*\n/m);
  const text = blocks.find((block) => ["//", "#", "--"].some((mark) => block.startsWith(`${mark} ${name}\n`)));
  assert.ok(text, `${page} has no example ${name}`);
  return text;
}

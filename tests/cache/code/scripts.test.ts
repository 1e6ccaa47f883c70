import assert from "node:assert/strict";
import { Session } from "node:inspector/promises";
import { Scripts } from "../../../lib/cache/code/values/scripts.ts";

/** A real session, whose coverage has lost every script. */
function forgetfulSession() {
  const session = new Session();
  session.connect();
  const post = session.post.bind(session);
  const forgetful = (method: string) => method.startsWith("Profiler.") ? Promise.resolve({ result: [] }) : post(method);
  return Object.assign(session, { post: forgetful, [Symbol.dispose]: () => session.disconnect() });
}

Deno.test("a script that coverage leaves out is still known to be loaded", async () => {
  using session = forgetfulSession();
  const scripts = await Scripts.list(session);
  assert.equal(await scripts.isLoaded(import.meta.url), true);
  assert.equal(await scripts.isLoaded(import.meta.resolve("./never-loaded.ts")), false);
});

Deno.test("an id that coverage leaves out makes the debugger list the scripts", async () => {
  using session = forgetfulSession();
  const scripts = await Scripts.list(session);
  assert.equal((await scripts.urlsOf([])).size, 0);
  assert.ok([...(await scripts.urlsOf(["1"])).values()].includes(import.meta.url));
});

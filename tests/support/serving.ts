import assert from "node:assert/strict";

/** Waits for a `serve` that was just spawned to listen. Disposing of it ends it with SIGTERM, which must go well. */
export async function serving(child: Deno.ChildProcess) {
  const stderr = new Response(child.stderr).text();
  const stdout = child.stdout.pipeThrough(new TextDecoderStream()).getReader();
  const url = /http:\/\/127\.0\.0\.1:\d+/.exec((await stdout.read()).value ?? "")?.[0] ?? assert.fail(await stderr);
  const request = async (path: string, init?: RequestInit) => {
    const response = await fetch(url + path, init);
    const text = await response.text();
    assert.ok(response.ok, `${path}: ${text}`);
    return text;
  };
  return {
    url,
    page: (path: string) => request(path),
    get: async (path: string) => JSON.parse(await request(path)),
    async post(path: string, body: object = {}) {
      const headers = { "content-type": "application/json" };
      return JSON.parse(await request(path, { method: "POST", headers, body: JSON.stringify(body) }));
    },
    async [Symbol.asyncDispose]() {
      child.kill("SIGTERM");
      const { code } = await child.status;
      await stdout.cancel();
      assert.equal(code, 0, await stderr);
    },
  };
}

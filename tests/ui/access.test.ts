import assert from "node:assert/strict";
import { checkToken, listen } from "../../ui/server.ts";
import { TestDashboard } from "./support.ts";

const TOKEN = "a-token-of-enough-length";

Deno.test("without a token, only loopback names are answered", async () => {
  using site = new TestDashboard();
  const statusFor = async (host: string) => (await site.request("/api/runs", { headers: { host } })).status;
  for (const host of ["localhost:4700", "127.0.0.1:9", "[::1]:4700"]) assert.equal(await statusFor(host), 200, host);
  for (const host of ["other.test", "localhost.other.test", "127.0.0.1.other.test:80", "10.0.0.1"]) {
    assert.equal(await statusFor(host), 403, host);
  }
});

Deno.test("another site's page can change nothing", async () => {
  using site = new TestDashboard();
  const id = site.record({});
  const statusFor = async (headers: Record<string, string>) =>
    (await site.request(`/runs/${id}/cancel`, { method: "POST", headers: { host: "localhost:4700", ...headers } }))
      .status;
  for (const origin of ["http://other.test", "http://localhost:4701", "null"]) {
    assert.equal(await statusFor({ origin }), 403, origin);
  }
  assert.equal(await statusFor({ "sec-fetch-site": "same-site" }), 403);
  assert.equal(await statusFor({ origin: "http://localhost:4700" }), 303);
  assert.equal(await statusFor({}), 303);
});

Deno.test("a token is taken as a header, or at sign-in for a cookie that does not hold it", async () => {
  using site = new TestDashboard(TOKEN);
  const statusWith = async (headers: Record<string, string>) => (await site.request("/api/runs", { headers })).status;
  assert.equal(await statusWith({}), 401);
  assert.equal(await statusWith({ authorization: "Bearer wrong" }), 401);
  assert.equal(await statusWith({ authorization: `Bearer ${TOKEN}`, host: "quiver.team.test" }), 200);
  assert.equal((await site.request("/healthz")).status, 200);
  assert.match(await (await site.request("/runs?status=failed")).text(), /name="back" value="\/runs\?status=failed"/);

  const signIn = (token: string, back: string) =>
    site.request("/sign-in", { method: "POST", body: new URLSearchParams({ token, back }) });
  assert.equal((await signIn("wrong", "/")).headers.get("set-cookie"), null);
  assert.equal((await signIn(TOKEN, "//other.test")).headers.get("location"), "/");
  const { headers } = await signIn(TOKEN, "/runs");
  const cookie = headers.get("set-cookie")!;
  assert.deepEqual([headers.get("location"), /HttpOnly/.test(cookie), cookie.includes(TOKEN)], ["/runs", true, false]);
  assert.equal(await statusWith({ cookie: cookie.split(";")[0] }), 200);
});

Deno.test("an address beyond loopback needs a long token", () => {
  for (const host of ["0.0.0.0", "::", "192.168.1.5", ""]) {
    assert.throws(() => checkToken(host, undefined), /needs an access token/);
  }
  assert.throws(() => checkToken("0.0.0.0", "short"), /too short/);
  checkToken("0.0.0.0", TOKEN);
  checkToken("127.0.0.1", undefined);
});

Deno.test("a busy port is named, with the way out", async () => {
  await using first = listen("127.0.0.1", 0, undefined);
  const port = Number(new URL(first.url).port);
  assert.throws(() => listen("127.0.0.1", port, undefined), new RegExp(`Port ${port} is in use.*--port 0`));
});

Deno.test("a large body is refused, whether or not it declares its length", async () => {
  using site = new TestDashboard();
  const bytes = new Uint8Array(70_000);
  for (
    const init of [{ body: bytes, headers: { "content-length": "70000" } }, { body: ReadableStream.from([bytes]) }]
  ) {
    assert.equal((await site.request("/sign-in", { method: "POST", ...init })).status, 413);
  }
});

Deno.test("pages, errors included, forbid inline and foreign code", async () => {
  using site = new TestDashboard();
  for (const path of ["/", "/nowhere", "/runs?status=odd"]) {
    const policy = (await site.request(path)).headers.get("content-security-policy")!;
    assert.match(policy, /^default-src 'none'; script-src 'self'; style-src 'self';/, path);
  }
});

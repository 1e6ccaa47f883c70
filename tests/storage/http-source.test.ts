import assert from "node:assert/strict";
import { basename, dirname } from "node:path";
import { gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { stampOf } from "../../lib/base/files.ts";
import { sha256 } from "../../lib/base/hash.ts";
import { mirrorSource } from "../../lib/storage/mirror.ts";
import { retryAfterMs } from "../../lib/base/time/http-time.ts";
import { cutAfter, IMPATIENT, startHttpServer } from "../support/http-server.ts";
import { Sandbox } from "../support/sandbox.ts";
import { freePort } from "../support/services.ts";

const BODY = Array.from({ length: 2000 }, (_, row) => `${row},é\n`).join("");

/** Serves one file. Each answer with a body is cut after the next of `cuts` bytes. */
async function startFileServer({ by = "etag", ranges = true, ifRange = true } = {}) {
  const state = { body: BODY, modified: new Date(1e12), cuts: [] as number[], bodies: 0, onCut: () => {} };
  const server = await startHttpServer(({ headers, method }, response) => {
    const bytes = new TextEncoder().encode(state.body);
    const validator = by === "etag" ? `"${sha256(bytes)}"` : state.modified.toUTCString();
    const since = Date.parse(headers["if-modified-since"] ?? "");
    if (headers["if-none-match"] === validator || since >= +state.modified) return response.writeHead(304).end();
    const resumes = ranges && headers.range && (!ifRange || headers["if-range"] === validator);
    const start = resumes ? Number(/\d+/.exec(headers.range!)) : 0;
    if (resumes && start >= bytes.length) return response.writeHead(416).end();
    if (resumes) response.setHeader("content-range", `bytes ${start}-${bytes.length - 1}/${bytes.length}`);
    response.writeHead(resumes ? 206 : 200, { [by]: validator, "content-length": bytes.length - start });
    if (method === "HEAD") return response.end();
    state.bodies++;
    const cut = state.cuts.shift() ?? Infinity;
    if (cut >= bytes.length - start) return response.end(bytes.subarray(start));
    cutAfter(response, bytes.subarray(start), cut);
    state.onCut();
  });
  return Object.assign(state, server);
}

function mirror(box: Sandbox, url: string, options = {}) {
  return mirrorSource(url, box.folder, { patience: IMPATIENT, ...options });
}

for (const by of ["etag", "last-modified"]) {
  Deno.test(`a file is fetched once while its ${by} stays, and again when an older one replaces it`, async () => {
    using box = new Sandbox();
    await using server = await startFileServer({ by });
    const url = `${server.url}/my%20tickets.csv?v=1`;
    const [path] = await Promise.all([mirror(box, url), mirror(box, url)]);
    const stamp = stampOf(Deno.statSync(path));
    await mirror(box, url);
    assert.deepEqual([basename(path), server.bodies, stampOf(Deno.statSync(path))], ["my tickets.csv", 1, stamp]);
    Object.assign(server, { body: "other", modified: new Date(1e11) });
    assert.equal(Deno.readTextFileSync(await mirror(box, url)), "other");
  });
}

Deno.test("a file with no validator is fetched each time but not touched", async () => {
  using box = new Sandbox();
  await using server = await startFileServer({ by: "x-other" });
  const stamp = stampOf(Deno.statSync(await mirror(box, server.url)));
  assert.deepEqual([stampOf(Deno.statSync(await mirror(box, server.url))), server.bodies], [stamp, 2]);
});

Deno.test("wherever connections are cut, and even if the file changes then, one whole version arrives", async () => {
  const kinds = fc.record({
    by: fc.constantFrom("etag", "last-modified", "x-other"),
    ranges: fc.boolean(),
    ifRange: fc.boolean(),
  });
  const cuts = fc.array(fc.integer({ min: 1, max: 4000 }), { minLength: 1, maxLength: 3 });
  const nextBody = fc.constantFrom(BODY, BODY.replaceAll("1", "2"), "short");
  const property = fc.asyncProperty(kinds, cuts, nextBody, async (kind, cuts, body) => {
    using box = new Sandbox();
    await using server = await startFileServer(kind);
    server.cuts = [...cuts];
    if (body !== BODY) server.onCut = () => Object.assign(server, { body, modified: new Date(1.1e12) });
    assert.equal(Deno.readTextFileSync(await mirror(box, server.url)), body);
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

Deno.test("a download goes on for as long as each try gets further", async () => {
  using box = new Sandbox();
  await using server = await startFileServer();
  server.cuts = Array(10).fill(1000);
  let last;
  const path = await mirror(box, server.url, { progress: (...at: number[]) => last = at });
  assert.equal(Deno.readTextFileSync(path), BODY);
  assert.equal(server.requests.at(-1)!.headers.range, "bytes=10000-");
  assert.deepEqual(last, Array(2).fill(Deno.statSync(path).size));
});

Deno.test("a cancelled download is resumed by the next run", async () => {
  using box = new Sandbox();
  await using server = await startFileServer();
  server.cuts = [5000];
  const stop = new AbortController();
  await assert.rejects(mirror(box, server.url, { signal: stop.signal, log: () => stop.abort() }), {
    name: "AbortError",
  });
  assert.equal(Deno.readTextFileSync(await mirror(box, server.url)), BODY);
  assert.equal(server.requests[1].headers.range, "bytes=5000-");
});

Deno.test("a file that never arrives whole is an error", async () => {
  using box = new Sandbox();
  await using server = await startFileServer({ ranges: false });
  server.cuts = Array(10).fill(1000);
  await assert.rejects(mirror(box, server.url), /broke off after 1.0 KB of 14.9 KB. Gave up after 4 tries/);
});

Deno.test("a body that is compressed unasked is stored unpacked, also after a cut", async () => {
  using box = new Sandbox();
  const packed = gzipSync(BODY);
  await using server = await startHttpServer((_, response) => {
    response.writeHead(200, { "content-encoding": "gzip", "content-length": packed.length, etag: '"1"' });
    server.requests.length === 1 ? cutAfter(response, packed, 2000) : response.end(packed);
  });
  assert.equal(Deno.readTextFileSync(await mirror(box, server.url)), BODY);
});

Deno.test("waits double, follow Retry-After, and end a silence", async () => {
  using box = new Sandbox();
  const answers: [number, Record<string, string>?][] = [[500], [503], [429, { "retry-after": "0.03" }], [200]];
  await using server = await startHttpServer((_, response) => response.writeHead(...answers.shift()!).end("x"));
  const waits: string[] = [];
  await mirror(box, server.url, { log: (line: string) => waits.push(line.split("again in ")[1]) });
  assert.deepEqual(waits, ["1 ms.", "2 ms.", "30 ms."]);
  assert.ok(retryAfterMs(new Date(Date.now() + 3.6e6).toUTCString())! > 3e6);
  answers.push([429, { "retry-after": "7200" }]);
  await assert.rejects(mirror(box, server.url), /asks for a wait of 2 h 0 min/);
  await using silent = await startHttpServer((_, response) => response.write("x"));
  await assert.rejects(mirror(box, silent.url, { patience: { ...IMPATIENT, stallMs: 20 } }), /was silent/);
});

Deno.test("a server that cannot be reached is said to be so, and an earlier copy is offered, not used", async () => {
  using box = new Sandbox();
  const server = await startFileServer();
  const path = await mirror(box, server.url);
  await server[Symbol.asyncDispose]();
  await assert.rejects(
    mirror(box, server.url),
    new RegExp(`Cannot reach 127.0.0.1:\\d+: this machine is offline.*${path}`),
  );
});

Deno.test("credentials in a URL reach their server only, and no message or file name", async () => {
  using box = new Sandbox();
  await using other = await startHttpServer((_, response) =>
    response.writeHead(other.requests.length > 1 ? 404 : 500).end()
  );
  await using first = await startHttpServer((_, response) => response.writeHead(302, { location: other.url }).end());
  const said: string[] = [];
  for (const origin of [first.url, `http://127.0.0.1:${freePort()}`]) {
    const url = `${origin.replace("//", "//ann:s3cret%40@")}/a.csv?token=s3cret`;
    await mirror(box, url, { log: (line: string) => said.push(line) }).catch((error) => said.push(Deno.inspect(error)));
  }
  assert.equal(first.requests[0].headers.authorization, `Basic ${btoa("ann:s3cret@")}`);
  assert.equal(other.requests[0].headers.authorization, undefined);
  assert.match(said.join(), /a.csv answered 404 Not Found. Check the address/);
  assert.doesNotMatch([...said, ...[...Deno.readDirSync(box.folder)].map(({ name }) => name)].join(), /s3cret/);
});

Deno.test("an encoded slash in a URL cannot move the copy", async () => {
  using box = new Sandbox();
  await using server = await startFileServer();
  const path = await mirror(box, `${server.url}/..%2F..%2Fup.csv`);
  assert.deepEqual([basename(dirname(path)), basename(path)], ["files", ".._.._up.csv"]);
});

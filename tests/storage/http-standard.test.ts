import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { brotliCompressSync, constants, deflateRawSync, deflateSync, gzipSync, zstdCompressSync } from "node:zlib";
import { mirrorSource } from "../../lib/storage/mirror.ts";
import { retryAfterMs } from "../../lib/base/time/http-time.ts";
import { cutAfter, IMPATIENT, startHttpServer } from "../support/http-server.ts";
import { Sandbox } from "../support/sandbox.ts";

const BODY = Array.from({ length: 40_000 }, (_, row) => `${row},é\n`).join("") + "\n".repeat(300_000);
const HALVES = [BODY.slice(0, 999), BODY.slice(999)];

async function fetched(box: Sandbox, url: string) {
  return Deno.readTextFileSync(await mirrorSource(url, box.folder, { patience: IMPATIENT }));
}

Deno.test("every coding is undone, in any case, order and number of parts, or else refused", async () => {
  using box = new Sandbox();
  let [coding, body]: [string, string | Uint8Array] = ["", ""];
  await using server = await startHttpServer((_, response) => response.setHeader("content-encoding", coding).end(body));
  const summed = { params: { [constants.ZSTD_c_checksumFlag]: 1 } };
  const skippable = Buffer.from("502a4d180100000000", "hex");
  const readable: [string, string | Uint8Array][] = [
    ["zstd", zstdCompressSync(BODY)],
    ["zstd", Buffer.concat(HALVES.flatMap((half) => [skippable, zstdCompressSync(half, summed)]))],
    ["x-gzip", gzipSync(BODY)],
    ["GZIP", Buffer.concat(HALVES.map((half) => gzipSync(half)))],
    ["deflate", deflateSync(BODY)],
    ["deflate", deflateRawSync(BODY)],
    ["gzip, Identity, br", brotliCompressSync(gzipSync(BODY))],
    ["UTF-8", BODY],
  ];
  for ([coding, body] of readable) assert.ok(await fetched(box, server.url) === BODY, coding);
  const damaged: [string, string | Uint8Array][] = [
    ["zstd", zstdCompressSync(BODY).subarray(0, -1)],
    ["br", brotliCompressSync(gzipSync(BODY)).subarray(0, -100)],
    ["gzip", BODY],
  ];
  for ([coding, body] of damaged) await assert.rejects(fetched(box, server.url), /but it is not valid/, coding);
  coding = "compress";
  await assert.rejects(fetched(box, server.url), /Content-Encoding: compress, which Quiver cannot unpack/);
});

Deno.test("a validator holds only for the address that gave it, and a date only once it is past", async () => {
  using box = new Sandbox();
  let [latest, today] = ["/v1", "one"];
  const ahead = new Date(Date.now() + 3.6e6).toUTCString();
  await using server = await startHttpServer(({ url, headers }, response) => {
    if (url === "/latest") return response.writeHead(302, { location: `${latest}?signed=${Math.random()}` }).end();
    if (url === "/today") {
      return response.writeHead(headers["if-modified-since"] ? 304 : 200, { "last-modified": ahead }).end(today);
    }
    response.writeHead(headers["if-none-match"] ? 304 : 200, { etag: '"same"' }).end(url!.slice(0, 3));
  });
  const both = async () => [await fetched(box, `${server.url}/latest`), await fetched(box, `${server.url}/today`)];
  assert.deepEqual(await both(), ["/v1", "one"]);
  [latest, today] = ["/v2", "two"];
  assert.deepEqual(await both(), ["/v2", "two"]);
  server.requests.length = 0;
  await fetched(box, `${server.url}/latest`);
  assert.deepEqual(server.requests.map(({ headers }) => headers["if-none-match"]), ['"same"', '"same"']);
});

Deno.test("a range may come in parts, and with its unit in capitals", async () => {
  using box = new Sandbox();
  const body = "0123456789";
  await using server = await startHttpServer(({ headers: { range } }, response) => {
    if (!range) return cutAfter(response.writeHead(200, { etag: '"1"', "content-length": 10 }), body, 4);
    const start = Number(/\d+/.exec(range));
    response.writeHead(206, { "content-range": `Bytes ${start}-${start + 2}/10` }).end(body.slice(start, start + 3));
  });
  assert.equal(await fetched(box, server.url), body);
});

Deno.test("statuses 520 to 524 pass, and a date in Retry-After goes by the server's clock", async () => {
  using box = new Sandbox();
  await using server = await startHttpServer(({ url }, response) =>
    response.writeHead(server.requests.length % 2 ? Number(url!.slice(1)) : 200).end("x")
  );
  for (let status = 520; status <= 524; status++) assert.equal(await fetched(box, `${server.url}/${status}`), "x");
  await assert.rejects(fetched(box, `${server.url}/501`), /answered 501/);
  for (const date of ["Sun, 06 Nov 1994 08:49:37 GMT", "Sunday, 06-Nov-94 08:49:37 GMT", "Sun Nov  6 08:49:37 1994"]) {
    assert.equal(retryAfterMs(date, "Sun, 06 Nov 1994 08:49:30 GMT"), 7000);
  }
});

Deno.test("a secret header goes to its own address only, and not on through another server", async () => {
  using box = new Sandbox();
  await using other = await startHttpServer((_, response) =>
    response.writeHead(302, { location: `${api.url}/data/back` }).end()
  );
  await using api = await startHttpServer(({ url, headers }, response) => {
    const location = { "/data/moved": "/elsewhere", "/data/away": other.url }[url!];
    response.writeHead(location ? 302 : 200, location ? { location } : {}).end(`${headers["x-api-key"]}`);
  });
  const sent = async (lines: string, path: string) => {
    box.env = { QUIVER_SOURCE_HEADERS: lines };
    box.write(
      "w.ts",
      `import { source, task, value, workflow } from "quiver";
      import { z } from "zod";
      const same = task({ inputs: { file: source() }, output: value(z.string()), run: ({ file }) => Deno.readTextFileSync(file) });
      export default workflow({ name: "w", build: (stage) => Object.fromEntries(${JSON.stringify(path.split(" "))}.map(
        (path, at) => [path, stage("s" + at, same, { file: "${api.url}" + path })]
      )) });`,
    );
    return await box.quiver("run", "w.ts", "--json", "--jobs", "1");
  };
  const lines = `${api.url}/data X-API-Key: s3cret\n\nhttps://127.0.0.1 X-API-Key: wrong`;
  const { stdout } = await sent(lines, "/data/a.csv /data/moved /data/away /database");
  assert.deepEqual(Object.values(JSON.parse(stdout).results), ["s3cret", "s3cret", "undefined", "undefined"]);
  assert.equal(other.requests[0].headers["x-api-key"], undefined);
  const refused = await sent("Bearer s3cret", "/data/a.csv");
  assert.match(refused.stderr, /Line 1 of QUIVER_SOURCE_HEADERS is not an address and a header/);
  assert.doesNotMatch(refused.stdout + refused.stderr, /s3cret/);
});

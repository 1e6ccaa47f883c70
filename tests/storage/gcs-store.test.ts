import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { randomBytes } from "node:crypto";
import { request as forward } from "node:http";
import { OAuth2Client } from "google-auth-library";
import { sha256, sha256File } from "../../lib/base/hash.ts";
import { accessFrom } from "../../lib/storage/gcs/client.ts";
import { GcsStore } from "../../lib/storage/gcs/store.ts";
import { cutAfter, IMPATIENT, startHttpServer } from "../support/http-server.ts";
import { Sandbox } from "../support/sandbox.ts";
import { freePort, startGcs, testWithServices } from "../support/services.ts";
import { runStoreSuite } from "./store-suite.ts";

function storeAt(url: string, patience = IMPATIENT) {
  return new GcsStore("gs://quiver", { access: { kind: "endpoint", url }, patience });
}

testWithServices(["gcs"], "a bucket passes the store suite", async (t) => {
  await using gcs = await startGcs();
  await runStoreSuite(t, (folder) => new GcsStore(`gs://quiver/${folder}`, { access: gcs.access }));
  const missing = new GcsStore("gs://no-such-bucket", { access: gcs.access });
  await assert.rejects(Array.fromAsync(missing.list()), /bucket of gs:\/\/no-such-bucket\/ does not exist/);
});

testWithServices(["gcs"], "transfers survive a bad connection to the bucket", async (t) => {
  await using gcs = await startGcs();
  let faults: ("lose the answer" | "cut" | "corrupt")[] = [];
  await using proxy = await startHttpServer((request, response) => {
    const fault = /^\/upload|alt=media/.test(request.url!) ? faults.shift() : undefined;
    request.pipe(
      forward(gcs.url + request.url, { method: request.method, headers: request.headers }, async (answer) => {
        const body = Buffer.concat(await Array.fromAsync(answer));
        if (fault === "lose the answer") return response.writeHead(503).end();
        if (fault === "corrupt") body[0] ^= 1;
        response.writeHead(answer.statusCode!, answer.headers);
        fault === "cut" ? cutAfter(response, body, 100_000) : response.end(body);
      }),
    );
  });
  const store = storeAt(proxy.url);
  const bytes = randomBytes(300_000);
  using box = new Sandbox();

  await t.step("a create-only write whose answer is lost is known as its own", async () => {
    faults = ["lose the answer"];
    assert.equal(await store.put("a", bytes, { ifGeneration: null }), true);
    assert.deepEqual(faults, []);
  });
  await t.step("a download that is cut resumes", async () => {
    faults = ["cut", "cut"];
    await store.download("a", box.path("resumed"));
    assert.equal(await sha256File(box.path("resumed")), sha256(bytes));
    assert.match(proxy.requests.at(-1)!.headers.range!, /^bytes=[1-9]\d*-$/);
  });
  await t.step("damaged bytes are noticed and fetched again", async () => {
    faults = ["corrupt"];
    await store.download("a", box.path("checked"));
    assert.equal(await sha256File(box.path("checked")), sha256(bytes));
    faults = ["corrupt", "cut"];
    assert.equal(sha256((await store.get("a"))!.bytes), sha256(bytes));
  });
});

Deno.test("a listing follows every page, with the credentials, through throttling", async () => {
  let throttled = false;
  await using server = await startHttpServer((request, response) => {
    const page = Number(new URL(request.url!, "http://127.0.0.1").searchParams.get("pageToken"));
    if (page === 1 && !throttled) {
      throttled = true;
      return response.writeHead(429, { "retry-after": "0.05" }).end();
    }
    const items = [[{ name: "a" }, { name: "folder/" }], [], [{ name: "b" }]][page];
    response.setHeader("content-type", "application/json");
    response.end(JSON.stringify({ items, nextPageToken: page < 2 ? `${page + 1}` : undefined }));
  });
  const authClient = new OAuth2Client({ credentials: { access_token: "token" } });
  const lines: string[] = [];
  const access = { kind: "endpoint", url: server.url, authClient } as const;
  const store = new GcsStore("gs://quiver", { access, patience: IMPATIENT, log: (line) => lines.push(line) });
  assert.deepEqual((await Array.fromAsync(store.list())).map(({ name }) => name), ["a", "b"]);
  assert.deepEqual(server.requests.map(({ headers }) => headers.authorization), Array(4).fill("Bearer token"));
  assert.match(lines.join(), /status 429. Trying again in 50 ms/);
});

Deno.test("a bucket that refuses, is silent or cannot be reached says which", async () => {
  await using refusing = await startHttpServer((_, response) => response.writeHead(403).end());
  await assert.rejects(storeAt(refusing.url).stat("a"), /Access to gs:\/\/quiver\/a was refused/);
  await using silent = await startHttpServer(() => {});
  await assert.rejects(storeAt(silent.url, { ...IMPATIENT, stallMs: 20 }).stat("a"), /was silent/);
  await assert.rejects(storeAt(`http://127.0.0.1:${freePort()}`).put("a", "x"), /Cannot reach .* nothing answers/);
});

Deno.test("the metadata server is chosen only when asked for", () => {
  using box = new Sandbox();
  const access = (env = {}) => accessFrom(new Map(Object.entries({ HOME: box.folder, ...env })));
  assert.deepEqual(access(), { kind: "anonymous" });
  assert.deepEqual(access({ QUIVER_GCS_METADATA_SERVER: "1" }), { kind: "metadata server" });
  assert.deepEqual(access({ STORAGE_EMULATOR_HOST: "127.0.0.1:1/" }), { kind: "endpoint", url: "http://127.0.0.1:1" });
  assert.throws(() => access({ GOOGLE_APPLICATION_CREDENTIALS: box.path("none") }), /which is not a file/);
  const [key, login] = ["key.json", ".config/gcloud/application_default_credentials.json"].map((name) =>
    box.write(name, "{}")
  );
  assert.deepEqual(access(), { kind: "key file", path: login });
  assert.deepEqual(access({ GOOGLE_APPLICATION_CREDENTIALS: key }), { kind: "key file", path: key });
});

testWithServices(["gcs"], "a large upload is tried again after a passing fault, and names a lasting one", async () => {
  await using gcs = await startGcs();
  let faults: [method: string, status: number, body: string][] = [];
  await using proxy = await startHttpServer(async (request, response) => {
    const { method, url, headers } = request;
    if (faults[0]?.[0] === method) {
      const [, status, body] = faults.shift()!;
      await Array.fromAsync(request);
      return response.writeHead(status, { "content-type": body[0] === "{" ? "application/json" : "text/plain" }).end(
        body,
      );
    }
    request.pipe(forward(gcs.url + url, { method, headers }, (answer) => {
      const session = answer.headers.location?.replace(/^https?:..[^/]*/, proxy.url);
      answer.pipe(response.writeHead(answer.statusCode!, { ...answer.headers, ...session && { location: session } }));
    }));
  });
  const store = storeAt(proxy.url, { ...IMPATIENT, tries: 6 });
  const bytes = randomBytes(10e6);
  const json = (code: number, message: string) => JSON.stringify({ error: { code, message } });
  faults = [["POST", 503, json(503, "Busy")], ["PUT", 503, "Busy"], ["PUT", 503, json(503, "Busy")], [
    "PUT",
    410,
    "Gone",
  ]];
  assert.equal(await store.put("large", bytes), true);
  assert.deepEqual([faults, sha256((await store.get("large"))!.bytes)], [[], sha256(bytes)]);
  faults = [["PUT", 400, json(400, "The bucket is frozen")]];
  await assert.rejects(store.put("large", bytes), /Cannot use gs:..quiver.large: The bucket is frozen/);
});

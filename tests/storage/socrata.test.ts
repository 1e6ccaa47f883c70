import assert from "node:assert/strict";
import { listSourceFiles } from "../../lib/base/source-files.ts";
import { mirrorSocrata } from "../../lib/storage/http/socrata.ts";
import { IMPATIENT, startHttpServer } from "../support/http-server.ts";
import { startPortal } from "../support/portal.ts";
import { Sandbox } from "../support/sandbox.ts";

const HEADER = '"id","street"';
const ROWS = Array.from({ length: 2500 }, (_, id) => `"${id}","a ""quoted""\nstreet"`);

async function download(box: Sandbox, url: string, limit?: number) {
  const query = { resource: new URL("/resource/abcd-1234.csv", url), limit };
  const { folder, rows } = await mirrorSocrata(query, box.folder, { patience: IMPATIENT });
  const pages = listSourceFiles(folder).map((path) => Deno.readTextFileSync(path).slice(HEADER.length + 1));
  return { rows, text: pages.join("") };
}

function whole(rows: string[]) {
  return { rows: rows.length, text: `${rows.join("\n")}\n` };
}

Deno.test("a portal that pages, throttles and cuts connections is downloaded whole, and once", async () => {
  using box = new Sandbox();
  await using portal = await startPortal(HEADER, ROWS);
  portal.faults = [
    "preparing",
    "cut",
    undefined,
    "throttle",
    "cut quietly",
    undefined,
    "error",
    "cut",
    undefined,
    "cut",
  ];
  assert.deepEqual(await download(box, portal.url), whole(ROWS));
  assert.deepEqual(portal.faults, []);
  assert.deepEqual(await download(box, portal.url), whole(ROWS));
  assert.equal(portal.rowsSent, ROWS.length);
});

Deno.test("a limit fetches only the first rows", async () => {
  using box = new Sandbox();
  await using portal = await startPortal(HEADER, ROWS);
  assert.deepEqual(await download(box, portal.url, 1001), whole(ROWS.slice(0, 1001)));
  assert.equal(portal.rowsSent, 1001);
});

Deno.test("pages that arrived before a failure are not fetched again", async () => {
  using box = new Sandbox();
  await using portal = await startPortal(HEADER, ROWS);
  portal.faults = [undefined, undefined, "error", "error", "error", "error"];
  await assert.rejects(download(box, portal.url), /answered 500/);
  assert.deepEqual(await download(box, portal.url), whole(ROWS));
  assert.equal(portal.rowsSent, ROWS.length);
});

Deno.test("a data set that is updated between pages is not mixed", async () => {
  using box = new Sandbox();
  await using portal = await startPortal(HEADER, ROWS);
  portal.onPage = () => Object.assign(portal, { rows: ROWS.slice(900), updated: new Date(1e12) });
  assert.deepEqual(await download(box, portal.url), whole(ROWS.slice(900)));
});

Deno.test("a login page or an empty data set is an error", async () => {
  using box = new Sandbox();
  await using login = await startHttpServer((_, response) =>
    response.setHeader("content-type", "text/html").end("<p>")
  );
  await assert.rejects(download(box, login.url), /sent a web page/);
  await using empty = await startPortal(HEADER, []);
  await assert.rejects(download(box, empty.url), /has no rows/);
});

Deno.test("pages follow one another by id, also when they are unchanged, and by offset where there are no ids", async () => {
  using box = new Sandbox();
  await using portal = await startPortal(HEADER, ROWS);
  const starts = async () => {
    assert.deepEqual(await download(box, portal.url), whole(ROWS));
    return portal.requests.splice(0).map(({ url }) => new URL(url!, portal.url).searchParams)
      .map((query) => query.get("$where") ?? query.get("$offset"));
  };
  const byId = ["0", ":id > 'row-999'", ":id > 'row-1999'", ":id > 'row-2499'"];
  assert.deepEqual([await starts(), await starts(), portal.rowsSent], [byId, byId, ROWS.length]);
  portal.hasIds = false;
  assert.deepEqual(await starts(), ["0", "1000", "2000", "2500"]);
});

Deno.test("a page may take five minutes to start", async () => {
  using box = new Sandbox();
  await using portal = await startPortal(HEADER, ROWS);
  // Every wait from half a minute to five is over at once.
  const real = setTimeout;
  using stack = new DisposableStack();
  stack.defer(() => globalThis.setTimeout = real);
  globalThis.setTimeout = ((then: () => void, ms = 0) => real(then, ms >= 30_000 && ms <= 300_000 ? 0 : ms)) as never;
  await using slow = await startHttpServer(({ url }, response) =>
    real(() => response.writeHead(307, { location: portal.url + url }).end(), 20)
  );
  const query = { resource: new URL("/resource/abcd-1234.csv", slow.url), limit: 5 };
  assert.equal((await mirrorSocrata(query, box.folder, { log: assert.fail })).rows, 5);
});

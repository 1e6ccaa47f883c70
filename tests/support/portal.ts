import { sha256 } from "../../lib/base/hash.ts";
import { cutAfter, startHttpServer } from "./http-server.ts";

export type Fault = "throttle" | "preparing" | "error" | "cut" | "cut quietly";

/** A mock of a Socrata portal. Each request uses up the next of `faults`; a gap in them is a good answer. */
export async function startPortal(header: string, rows: string[], pageRows = 1000) {
  const state = {
    rows,
    faults: [] as (Fault | undefined)[],
    updated: new Date(0),
    rowsSent: 0,
    hasIds: true,
    onPage: () => {},
  };
  const server = await startHttpServer((request, response) => {
    const query = new URL(request.url!, "http://127.0.0.1").searchParams;
    const fault = state.faults.shift();
    if (fault === "throttle") return response.writeHead(429, { "retry-after": "0" }).end();
    if (fault === "preparing" || fault === "error") return response.writeHead(fault === "error" ? 500 : 202).end();
    // Ids sort as the portal says, not as text.
    const numbered = state.rows.map((row, at) => ({ row, id: `row-${at}` }));
    const ordered = query.get("$order") === ":id" ? numbered : numbered.toReversed();
    const after = /^:id > '(.*)'$/.exec(query.get("$where") ?? "")?.[1];
    const offset = Number(query.get("$offset")) + ordered.findIndex(({ id }) => id === after) + 1;
    const page = ordered.slice(offset, offset + Math.min(pageRows, Number(query.get("$limit") ?? 1000)));
    if (query.get("$select")?.endsWith(",*")) return response.writeHead(400).end();
    const withIds = state.hasIds && query.get("$select") === "*,:id";
    const lines = [{ row: header, id: ":id" }, ...page].map(({ row, id }) => withIds ? `${row},"${id}"` : row);
    const body = [...lines, ""].join("\n");
    const headers = { etag: `W/"${sha256(body)}"`, "last-modified": state.updated.toUTCString() };
    state.onPage();
    if (request.headers["if-none-match"] === headers.etag) return response.writeHead(304, headers).end();
    response.writeHead(200, { ...headers, "content-type": "text/csv" });
    if (fault === "cut") return cutAfter(response, body, body.length >> 1);
    if (fault === "cut quietly") return response.end(body.slice(0, -3));
    state.rowsSent += page.length;
    response.end(body);
  });
  return Object.assign(state, server, { env: { NYC_OPEN_DATA_URL: server.url } });
}

import { createHash } from "node:crypto";
import { join } from "node:path";
import { QuiverError, table, task, type TaskContext, value } from "quiver";
import { countOf } from "quiver/text";
import { fetchJson, shownUrl } from "quiver/web";
import { z } from "zod";
import { fillAddress } from "./address.ts";
import { nextPage } from "./next-page.ts";
import { EVENT_COLUMNS, eventsIn } from "./read.ts";

const KEY_VARIABLE = "QUIVER_EVENT_FEED_KEY";
const MOST_PAGES = 10_000;
const DEEPEST_FIELD = 4;
const LIST_FIELDS = ["events", "results", "data", "items"];
const TOKEN_PARAMETER = /(?<=[?&])[^?&=]*=\{token\}&?/;

type Fields = Record<string, unknown>;

/** Reads every page of a JSON feed. It asks on each run; what follows stays cached while the events stay the same. */
export const readEventFeed = task({
  inputs: { address: value(z.string()) },
  output: table(EVENT_COLUMNS),
  cache: false,
  secrets: [KEY_VARIABLE],
  async run({ address }, context) {
    const pages = await Array.fromAsync(pagesOf(address, context));
    const events = pages.flat();
    context.note(`The feed gave ${countOf(events.length, "event")} in ${countOf(pages.length, "page")}.`);
    if (events.length === 0) return [];
    const file = join(context.scratch, "event-feed.jsonl");
    Deno.writeTextFileSync(file, events.map((event) => `${JSON.stringify(event)}\n`).join(""));
    return await eventsIn({ path: file }, context);
  },
});

/** Counts up `{page}` or `{offset}` in the address until a page is empty. Otherwise follows links or tokens. */
async function* pagesOf(address: string, context: TaskContext): AsyncGenerator<Fields[]> {
  const isCounted = /\{(page|offset)\}/.test(address);
  const seen = new Set<string>();
  let offset = 0;
  const counted = (page: number): URL =>
    fillAddress(address.replace(TOKEN_PARAMETER, ""), { page, offset }, KEY_VARIABLE);
  const withToken = address.includes("{token}")
    ? (token: string) => fillAddress(address, { token }, KEY_VARIABLE)
    : undefined;
  let url: URL | undefined = counted(1);
  for (let page = 1; url; page++) {
    const { body, headers } = await fetchJson(url, { signal: context.signal, log: context.log });
    const events = eventsOf(body, url);
    const isEmpty = events.length === 0;
    // A feed that ignores a token may still hand out a new one, so a page is known by its events.
    const mark = isEmpty ? url.href : createHash("sha256").update(JSON.stringify(listIn(body))).digest("hex");
    if (page > MOST_PAGES || seen.has(mark)) {
      throw new QuiverError(
        `${
          shownUrl(url)
        } repeats a page, or has no last one. Say in its address where {page}, {offset} or {token} goes.`,
      );
    }
    seen.add(mark);
    if (!isEmpty) yield events;
    context.progress(offset += events.length, undefined, "events");
    const fields = isFields(body) ? flattened(body) : {};
    if (isCounted) url = isEmpty ? undefined : counted(page + 1);
    else url = nextPage({ url, fields, linkHeader: headers.get("link"), isEmpty }, withToken);
  }
}

function isFields(json: unknown): json is Fields {
  return typeof json === "object" && json !== null && !Array.isArray(json);
}

function listIn(body: unknown): unknown {
  return isFields(body) ? LIST_FIELDS.map((field) => body[field]).find(Array.isArray) : body;
}

function eventsOf(body: unknown, url: URL): Fields[] {
  const list = listIn(body);
  if (Array.isArray(list) && list.every(isFields)) return list.map((event) => flattened(event));
  throw new QuiverError(
    `${shownUrl(url)} holds no list of events. A page must be an array of objects, or have one under ` +
      `${LIST_FIELDS.join(", ")}.`,
  );
}

/** `{ venue: { name } }` becomes `{ venue_name }`. Lists are left out. */
function flattened(fields: Fields, prefix = "", depth = 1): Fields {
  return Object.fromEntries(
    Object.entries(fields).flatMap(([name, field]): [string, unknown][] => {
      if (!isFields(field)) return Array.isArray(field) ? [] : [[prefix + name, field]];
      return depth < DEEPEST_FIELD ? Object.entries(flattened(field, `${prefix}${name}_`, depth + 1)) : [];
    }),
  );
}

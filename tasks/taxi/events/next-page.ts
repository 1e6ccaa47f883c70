import { QuiverError } from "quiver";
import { shownUrl } from "quiver/web";

/** Field names are compared in lower case, without punctuation and without the object that holds them. */
const HOLDER = /^(responsemetadata|metadata|meta|pagination|pageinfo|paging|links)/;
const LINK = /^next(page)?(url|uri|link|href)?$|^odatanextlink$/;
const MORE = /^has(more|next)(items|pages?|results)?$/;
/** Fields that hold a token, each with the query parameter in which such feeds take it back. */
const TOKENS: readonly (readonly [RegExp, string])[] = [
  [/^nextpagetoken$/, "pageToken"],
  [/^nexttoken$/, "nextToken"],
  [/^(next)?continuationtoken$/, "continuationToken"],
  [/^(next)?continuation$/, "continuation"],
  [/^(next(page)?|end)cursor$/, "cursor"],
  [/^nextpage$/, "page"],
  [/^cursorsafter$/, "after"],
  [/^cursor$/, "cursor"],
];

export interface Page {
  readonly url: URL;
  /** The body's fields, flattened, and without its events. */
  readonly fields: Readonly<Record<string, unknown>>;
  readonly linkHeader: string | null;
  readonly isEmpty: boolean;
}

/** The page after this one, by its link or its token. `withToken` fills an address that says where the token goes. */
export function nextPage(page: Page, withToken?: (token: string) => URL): URL | undefined {
  const { url, linkHeader, isEmpty } = page;
  const fields = Object.entries(page.fields).filter(([, field]) => field !== null && field !== "")
    .map(([name, field]) => ({ name, key: name.toLowerCase().replace(/[^a-z]/g, "").replace(HOLDER, ""), field }));
  const hasMore = fields.find(({ key, field }) => MORE.test(key) && typeof field === "boolean")?.field;
  if (hasMore === false) return undefined;

  const next = fields.find(({ key, field }) => LINK.test(key) && typeof field === "string" && !/^\d+$/.test(field));
  const link = /<([^>]*)>[^,<]*rel="?next\b/.exec(linkHeader ?? "")?.[1] ?? next?.field as string | undefined;
  if (link !== undefined) return withToken && !/^https?:|\?/.test(link) ? withToken(link) : onSameServer(link, url);

  for (const [pattern, parameter] of TOKENS) {
    const token = fields.find(({ key, field }) => pattern.test(key) && field && typeof field !== "boolean");
    if (!token) continue;
    const given = String(token.field);
    const following = withToken?.(given) ?? withParameter(url, inStyleOf(token.name, parameter), given);
    // Some feeds end with an empty page, and the token that asked for it.
    return isEmpty && following.href === url.href ? undefined : following;
  }
  if (!hasMore) return undefined;
  throw new QuiverError(
    `${shownUrl(url)} says that it has more events, but gives no link or token that Quiver knows. ` +
      "Put {page} or {offset} in its address.",
  );
}

function onSameServer(link: string, url: URL): URL {
  const next = URL.parse(link, url);
  if (next?.origin === url.origin) return next;
  throw new QuiverError(`${shownUrl(url)} links its next page to another server, which Quiver does not follow.`);
}

function inStyleOf(field: string, parameter: string): string {
  return /[A-Z]/.test(field) ? parameter : parameter.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

function withParameter(url: URL, name: string, value: string): URL {
  const next = new URL(url);
  next.searchParams.set(name, value);
  return next;
}

import { QuiverError } from "../../base/errors.ts";

export const HEADERS_VARIABLE = "QUIVER_SOURCE_HEADERS";

const LINE = /^(https?:\/\/\S+)\s+([\w!#$%&'*+.^`|~-]+):\s*([ -~]+)$/i;

/**
 * The secret headers for a source. Each line of the variable ties a header to an address, and not the other way round,
 * so whoever may only choose a source cannot send a token elsewhere.
 */
export function secretHeadersFor(url: URL, lines = Deno.env.get(HEADERS_VARIABLE) ?? ""): Record<string, string> {
  const rules = lines.split("\n").flatMap((line, index) => {
    if (line.trim() === "") return [];
    const [, address = "", name, value] = LINE.exec(line.trim()) ?? [];
    const scope = URL.parse(address);
    if (scope) return [{ scope, name: name.toLowerCase(), value }];
    // The line itself is never shown.
    throw new QuiverError(
      `Line ${index + 1} of ${HEADERS_VARIABLE} is not an address and a header. Write it like ` +
        "https://api.example.com Authorization: Bearer <token>.",
    );
  });
  const fitting = rules.filter(({ scope }) => isWithin(url, scope))
    .sort((a, b) => a.scope.pathname.length - b.scope.pathname.length);
  return Object.fromEntries(fitting.map(({ name, value }) => [name, value]));
}

function isWithin(url: URL, scope: URL): boolean {
  return url.origin === scope.origin && `${url.pathname}/`.startsWith(scope.pathname.replace(/\/*$/, "/"));
}

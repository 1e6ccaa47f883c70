/** The ways in which programs quote a field, most common first, each with the way to undo its escapes. */
const QUOTINGS: readonly { pattern: RegExp; unescape(body: string): string }[] = [
  { pattern: / *"([^"]*(?:""[^"]*)*)" */y, unescape: (body) => body.replaceAll('""', '"') },
  // Spark and R's write.table.
  { pattern: / *"([^"\\]*(?:\\.[^"\\]*)*)" */y, unescape: (body) => body.replace(/\\(["\\])/g, "$1") },
];

/**
 * The slow path: splits one row, forgiving odd quoting unless it is `strict`. It gives undefined if a quote opens and
 * never closes.
 */
export function splitFields(
  row: string,
  delimiter: string,
  { strict = false }: { strict?: boolean } = {},
): string[] | undefined {
  if (!row.includes('"')) return row.split(delimiter);
  const fields: string[] = [];
  for (let at = 0; at <= row.length;) {
    const next = row.indexOf(delimiter, at);
    const end = next < 0 ? row.length : next;
    const bare = row.slice(at, end);
    const field = /^ *"/.test(bare) ? quotedField(row, at, bare, delimiter, strict) : { text: bare, end };
    if (!field) return undefined;
    fields.push(field.text);
    at = field.end + 1;
  }
  return fields;
}

function quotedField(
  row: string,
  at: number,
  bare: string,
  delimiter: string,
  strict: boolean,
): { text: string; end: number } | undefined {
  for (const { pattern, unescape } of QUOTINGS.slice(0, strict ? 1 : undefined)) {
    pattern.lastIndex = at;
    const match = pattern.exec(row);
    if (!match) continue;
    const end = delimiter === " " ? at + match[0].trimEnd().length : pattern.lastIndex;
    if (end === row.length || row[end] === delimiter) return { text: unescape(match[1]), end };
  }
  if (strict) return undefined;
  // The writer escaped nothing: either the quotes belong to the text, as in `"Big" Al`, or the outer pair wraps it.
  if (bare.split('"').length % 2 === 1 && !bare.endsWith('"')) return { text: bare, end: at + bare.length };
  const open = row.indexOf('"', at) + 1;
  const close = (row + delimiter).indexOf(`"${delimiter}`, open);
  return close < 0 ? undefined : { text: row.slice(open, close), end: close + 1 };
}

/** The fields inside a row that a spreadsheet wrapped whole in quotes, if there are `width` of them. */
export function unwrapped(fields: readonly string[], delimiter: string, width?: number): string[] | undefined {
  const inner = extentOf(fields) === 1 ? splitFields(fields[0], delimiter) : undefined;
  return inner && inner.length > 1 && inner.length === (width ?? inner.length) ? inner : undefined;
}

export function isFilled(field: string): boolean {
  const first = field.charCodeAt(0);
  if (first > 0x20 && first < 0x80) return true;
  // Ctrl-Z ends old DOS files, and NULs pad others.
  return field !== "" && field.replaceAll("\x1a", "").replaceAll("\0", "").trim() !== "";
}

/** How many fields a row has without the empty ones at its end. */
export function extentOf(fields: readonly string[]): number {
  return fields.findLastIndex(isFilled) + 1;
}

import { Buffer } from "node:buffer";

const [QUOTE, COMMA, NEWLINE, RETURN] = [0x22, 0x2c, 0x0a, 0x0d];

/** The rows below the header of a CSV page, or nothing if the page stops in the middle of a row. */
export function countRows(page: Uint8Array): number | undefined {
  let lines = 0;
  let quoted = false;
  for (let at = 0; at < page.length; at++) {
    if (page[at] === QUOTE) quoted = !quoted;
    else if (page[at] === NEWLINE && !quoted) lines++;
  }
  return quoted || page.at(-1) !== NEWLINE ? undefined : lines - 1;
}

/** A whole page without its last column, if that is the portal's `:id`, and the id of its last row. */
export function withoutIds(page: Uint8Array): { contents: Uint8Array; note: string } | undefined {
  const bytes = Buffer.from(page.buffer, page.byteOffset, page.length);
  const kept: Uint8Array[] = [];
  let [start, lastComma, quoted, id] = [0, -1, false, ""];
  for (let at = 0; at < page.length; at++) {
    if (page[at] === QUOTE) quoted = !quoted;
    else if (page[at] === COMMA && !quoted) lastComma = at;
    else if (page[at] === NEWLINE && !quoted) {
      const end = page[at - 1] === RETURN ? at - 1 : at;
      id = bytes.toString("utf8", lastComma + 1, end).replace(/^"|"$/g, "");
      if (lastComma < start || (start === 0 && id !== ":id")) return undefined;
      kept.push(page.subarray(start, lastComma), page.subarray(end, start = at + 1));
    }
  }
  return { contents: Buffer.concat(kept), note: id };
}

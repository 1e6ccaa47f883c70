/** Finds the two kinds of CSV file whose values Spark would change without an error. */
import { QuiverError } from "../../base/errors.ts";
import { framesOfArrow } from "../../table/arrow/frames.ts";
import { type Files, selectFrom } from "./connect/protocol.ts";
import type { Session } from "./connect/session.ts";

/** Reads the files once more, as lines. An option that settles a question saves asking it. */
export async function requireSoundCsv(session: Session, { format, options, paths }: Files): Promise<void> {
  if (format.toLowerCase() !== "csv") return;
  const isOpen = (...names: string[]): boolean => names.every((name) => !(name in options));
  const tests = [
    ...isOpen("encoding", "charset") ? ["when not is_valid_utf8(value) then 'encoding'"] : [],
    ...isOpen("multiline", "quote", "comment") && options.escape === '"'
      ? [`when contains(value, '"') and value rlike :unclosed then 'break'`]
      : [],
  ];
  if (tests.length === 0) return;
  const asText = { format: "text", options: { ...options, recursivefilelookup: "true" }, paths };
  const lines = await session.view(selectFrom(asText, "value", "_metadata.file_name as file"));
  const faults = `select file, case ${tests.join(" ")} end as fault from ${lines}`;
  const query = `select * from (${faults}) where fault is not null limit 1`;
  const parameters = { unclosed: { literal: { string: endsInsideQuotes(options.sep ?? options.delimiter ?? ",") } } };
  let found: Record<string, unknown> | undefined;
  await session.execute({ root: { sql: { query, parameters } } }, (arrow) => {
    for (const frame of framesOfArrow(arrow)) found ??= frame.rows()[0];
  });
  if (!found) return;
  const [fault, option] = found.fault === "encoding"
    ? ["is not UTF-8, and Spark would replace its other bytes. Name its encoding", 'encoding: "ISO-8859-1"']
    : ["has a line that ends inside quotes, where Spark would split the row. Allow line breaks", 'multiLine: "true"'];
  throw new QuiverError(`${decodeURI(String(found.file))} ${fault}: { path, options: { ${option} } }.`);
}

/** A pattern for Java. A quote opens a field only at its start, so `5" pipe` is no fault. */
function endsInsideQuotes(separator: string): string {
  const between = separator === "\\t" ? separator : separator.replace(/[^a-z\d]/giu, "\\$&");
  const opened = '"(?:[^"]++|"")*+';
  return `(?s)^(?:(?:${opened}"|(?!"))(?:(?!${between}).)*+${between})*+${opened}\\z`;
}

/** Just enough of SQL's syntax to tell statements, names and strings apart. */
import type { Query } from "./request.ts";

export interface Token {
  readonly kind: "name" | "string" | "parameter" | "symbol";
  /** Without quotes, or a parameter's `$`. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

export interface Statement {
  readonly text: string;
  /** Where it begins in the whole query. */
  readonly start: number;
  readonly tokens: readonly Token[];
}

const TOKEN = new RegExp(
  [
    /(?<comment>--.*|\/\*)/,
    /[eE]'(?<escaped>(?:[^'\\]|\\[^]|'')*)'/,
    /'(?<string>(?:[^']|'')*)'/,
    /\$(?<tag>(?:[a-zA-Z_]\w*)?)\$(?<dollars>[^]*?)\$\k<tag>\$/,
    /"(?<quoted>(?:[^"]|"")*)"/,
    /\$(?<parameter>[\w\u0080-\uffff]+)/,
    /(?<word>[\w\u0080-\uffff][\w$\u0080-\uffff]*)/,
    /\S/,
  ].map(({ source }) => source).join("|"),
  "g",
);

/** `syntax` is for another dialect, and names its groups as `TOKEN` does. */
export function tokensOf(sql: string, syntax: RegExp = TOKEN): Token[] {
  const tokens: Token[] = [];
  const pattern = new RegExp(syntax);
  for (let match = pattern.exec(sql); match; match = pattern.exec(sql)) {
    const { comment, escaped, string = escaped, dollars, quoted, parameter, word } = match.groups!;
    const add = (kind: Token["kind"], text: string): unknown =>
      tokens.push({ kind, text, start: match.index, end: pattern.lastIndex });
    if (comment === "/*") pattern.lastIndex = endOfComment(sql, match.index);
    else if (string !== undefined || dollars !== undefined) add("string", dollars ?? string.replaceAll("''", "'"));
    else if (quoted !== undefined || word) add("name", word ?? quoted.replaceAll('""', '"'));
    else if (parameter) add("parameter", parameter);
    else if (!comment) add("symbol", match[0]);
  }
  return tokens;
}

/** Comments nest. */
function endOfComment(sql: string, start: number): number {
  let depth = 0;
  for (const { 0: mark, index } of sql.slice(start).matchAll(/\/\*|\*\//g)) {
    depth += mark === "/*" ? 1 : -1;
    if (depth === 0) return start + index + 2;
  }
  return sql.length;
}

export function statementsOf(sql: string, syntax?: RegExp): Statement[] {
  const groups: Token[][] = [[]];
  for (const token of tokensOf(sql, syntax)) {
    if (token.kind === "symbol" && token.text === ";") groups.push([]);
    else groups.at(-1)!.push(token);
  }
  return groups.filter((tokens) => tokens.length > 0).map((tokens) => {
    const { start } = tokens[0];
    return { text: sql.slice(start, tokens.at(-1)!.end), start, tokens };
  });
}

/** The line of the query that holds `offset`, with a mark under that place. */
export function excerptAt({ text, file }: Query, offset: number): string {
  const before = text.slice(0, Math.max(0, Math.min(offset, text.trimEnd().length))).split("\n");
  const column = before.at(-1)!.length;
  const from = Math.max(0, column - 80);
  const line = text.split("\n")[before.length - 1].slice(from, column + 80).replace(/\s/g, " ").trimEnd();
  return `At line ${before.length} of ${file ?? "the query"}:\n  ${line}\n  ${" ".repeat(column - from)}^`;
}

import { stripVTControlCharacters, styleText } from "node:util";
import { writeAll } from "../base/files.ts";

type Stream = typeof Deno.stdout | typeof Deno.stderr;
export type Style = "bold" | "dim" | "red" | "green" | "yellow" | "cyan";

/** Writes to stdout, which holds only what the command was asked for. */
export function print(text: string): void {
  write(Deno.stdout, `${text}\n`);
}

export function printJson(document: unknown): void {
  print(JSON.stringify(document, null, 2));
}

/** Writes progress, logs and errors to stderr. */
export function tell(text: string): void {
  write(Deno.stderr, `${text}\n`);
}

export function write(stream: Stream, text: string): void {
  const shown = stream.isTerminal() || !text.includes("\x1b") ? text : stripVTControlCharacters(text);
  const bytes = new TextEncoder().encode(shown);
  try {
    writeAll(stream, bytes);
  } catch (error) {
    // A reader such as `head` may leave early; a run goes on without it.
    if (!(error instanceof Deno.errors.BrokenPipe)) throw error;
  }
}

const IS_STYLED = !Deno.noColor && (Deno.stderr.isTerminal() || Deno.stdout.isTerminal());

/** Styles are dropped again where the output is not a terminal. */
export function paint(style: Style, text: string): string {
  return IS_STYLED && text !== "" ? styleText(style, text, { validateStream: false }) : text;
}

/** Users' text without the control codes that would drive a terminal. */
export function inert(text: string): string {
  if (!/\p{Cc}/u.test(text)) return text;
  return stripVTControlCharacters(text).replace(/[^\P{Cc}\n\t]/gu, " ");
}

export function widthOf(text: string): number {
  return stripVTControlCharacters(text).length;
}

/** Rows of cells as aligned lines. */
export function columns(rows: readonly (readonly string[])[], indent = ""): string {
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, index) => widths[index] = Math.max(widths[index] ?? 0, widthOf(cell)));
  const pad = (cell: string, index: number): string => cell + " ".repeat(widths[index] - widthOf(cell));
  return rows.map((row) => (indent + row.map(pad).join("  ")).trimEnd()).join("\n");
}

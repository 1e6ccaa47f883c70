import { createRequire } from "node:module";
import type { Chunks } from "../chunks.ts";

export type Attributes = Readonly<Record<string, string | undefined>>;

/** Names come without their namespace's prefix. */
export interface XmlHandlers {
  open?(name: string, attributes: () => Attributes): void;
  text?(text: string): void;
  close?(name: string): void;
}

type Decode = (text: string) => string;

/** The part of saxen that is used. It ships no types. */
interface Parser {
  on(event: "openTag", handle: (name: string, attributes: () => Record<string, string>, decode: Decode) => void): void;
  on(event: "text", handle: (text: string, decode: Decode) => void): void;
  on(event: "closeTag" | "cdata", handle: (text: string) => void): void;
  write(text: string): void;
  end(): void;
}

export async function parseXml(chunks: Chunks, { open, text, close }: XmlHandlers): Promise<void> {
  const parser: Parser = new (createRequire(import.meta.url)("saxen").Parser)();
  const local = (name: string): string => name.slice(name.indexOf(":") + 1);
  parser.on("openTag", (name, attributes, decode) =>
    open?.(local(name), () => {
      const own: Record<string, string> = {};
      for (const [key, value] of Object.entries(attributes())) own[local(key)] = decode(value);
      return own;
    }));
  // saxen takes a character beyond the first plane for two bytes of it.
  const astral = (entity: string, digits: string): string => {
    const code = Number(`0${digits}`);
    return code > 0xffff && code <= 0x10ffff ? String.fromCodePoint(code) : entity;
  };
  parser.on(
    "text",
    (raw, decode) => text?.(raw.includes("&") ? decode(raw.replace(/&#(x[\da-f]+|\d+);/gi, astral)) : raw),
  );
  parser.on("cdata", (raw) => text?.(raw));
  parser.on("closeTag", (name) => close?.(local(name)));
  const decoder = new TextDecoder();
  let isAbsent = true;
  for await (const chunk of chunks) {
    isAbsent = false;
    parser.write(decoder.decode(chunk, { stream: true }));
  }
  if (!isAbsent) parser.end();
}

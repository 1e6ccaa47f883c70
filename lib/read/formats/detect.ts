import { QuiverError } from "../../base/errors.ts";
import { CHUNK_BYTES } from "./chunks.ts";

export type Format = "delimited" | "json" | "parquet" | "arrow" | "arrow-stream" | "zip" | "gzip" | "zstd" | "empty";

const SIGNATURES: readonly (readonly [string, Format])[] = [
  ["PAR1\x15", "parquet"],
  ["ARROW1\0", "arrow"],
  ["\xff\xff\xff\xff", "arrow-stream"],
  ["PK\x03\x04", "zip"],
  ["PK\x05\x06", "zip"],
  ["\x1f\x8b", "gzip"],
  ["\x28\xb5\x2f\xfd", "zstd"],
];

const FOREIGN: readonly (readonly [string, string])[] = [
  ["\xd0\xcf\x11\xe0", "an old or password-protected Excel workbook. Save it as xlsx or CSV, with no password"],
  ["FEA1\0", "a Feather file of version 1. Save it again as version 2, which is Arrow"],
  ["%PDF-", "a PDF document. Export the data as CSV"],
  ["BZh91AY", "packed with bzip2. Unpack it first"],
  ["\xfd7zXZ", "packed with xz. Unpack it first"],
  ["7z\xbc\xaf", "a 7z archive. Unpack it first"],
  ["SQLite format 3\0", "a SQLite database. Export the table as CSV"],
  ["\xff\xfe\0\0", "UTF-32 text. Save it as UTF-8"],
  ["version https://git-lfs", "a Git LFS pointer, not the data. Fetch the data with git lfs pull"],
];

const HTML = /^<(!doctype html|!--|(html|head|body|meta|title|div|table|script|h1|p|center)[\s>])/i;
/** Those that text does not hold. NULs pad the fields of some exports. */
// deno-lint-ignore no-control-regex
const CONTROL = /[\x01-\x08\v\f\x0e-\x19\x1c-\x1f]/g;
const JSON_START = /^(\{\s*["}]|\[\s*([{[\]"]|-?\d+\s*,|$))/;

/** Tells a file's format from its first bytes, or says what else it is. */
export function formatOf(file: string, head: Uint8Array): Format {
  const bytes = String.fromCharCode(...head.subarray(0, 512));
  const format = SIGNATURES.find(([signature]) => bytes.startsWith(signature))?.[1];
  if (format) return format;
  // pzstd and others start with a frame that decoders skip.
  if (/^[P-_]\*M/.test(bytes) && head[3] === 0x18) return "zstd";
  const foreign = FOREIGN.find(([signature]) => bytes.startsWith(signature))?.[1];
  if (foreign) throw new QuiverError(`${file} is ${foreign}.`);
  if (bytes.startsWith("ustar", 257)) throw new QuiverError(`${file} is a tar archive. Unpack it first.`);
  if (/^PAR[1E]/.test(bytes) && bytes.includes("\0")) return "parquet";

  const text = new TextDecoder(markedEncoding(head) ?? "utf-8").decode(head.subarray(0, 1 << 14)).trimStart();
  if (text === "" && head.length < CHUNK_BYTES && head.length <= 1 << 14) return "empty";
  if (HTML.test(text) || (text.startsWith("<?xml") && /<html/i.test(text))) {
    const title = /<title>\s*([^<]{1,100}?)\s*<\/title>/i.exec(text)?.[1];
    throw new QuiverError(
      `${file} is an HTML page${title ? ` titled ${JSON.stringify(title)}` : ""}, not data. ` +
        "A download probably failed or needed a login: fetch the file again.",
    );
  }
  if (/^<(\?xml|Error>)/.test(text)) {
    throw new QuiverError(`${file} is XML, perhaps a server's error reply. Fetch it again, or export the data as CSV.`);
  }
  if (isBinary(text)) {
    throw new QuiverError(
      `${file} is not text, nor Parquet, Arrow, xlsx, zip or gzip. Export the data as one of these.`,
    );
  }
  return JSON_START.test(withoutRemarks(text)) ? "json" : "delimited";
}

/** Text without the comments or code fence that may stand above JSON. */
export function withoutRemarks(text: string): string {
  return text.replace(/^(\s*(\/\/|#|```).*)*\s*/, "");
}

function isBinary(text: string): boolean {
  return (text.match(CONTROL)?.length ?? 0) > text.length / 50 || text.startsWith("\0");
}

/** The encoding that a byte-order mark, or the zero bytes of UTF-16, give away. */
export function markedEncoding(head: Uint8Array): string | undefined {
  if (head[0] === 0xef && head[1] === 0xbb && head[2] === 0xbf) return "utf-8";
  if (head[0] === 0xff && head[1] === 0xfe) return "utf-16le";
  if (head[0] === 0xfe && head[1] === 0xff) return "utf-16be";
  const start = head.subarray(0, 512);
  const [even, odd] = [0, 1].map((parity) => start.filter((byte, at) => byte === 0 && at % 2 === parity).length);
  if (Math.max(even, odd) <= start.length / 4 || Math.min(even, odd) > start.length / 32) return undefined;
  return odd > even ? "utf-16le" : "utf-16be";
}

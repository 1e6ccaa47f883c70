import { Buffer, isUtf8 } from "node:buffer";
import { joinBytes } from "../../base/formats/bytes.ts";
import { QuiverError } from "../../base/errors.ts";
import { decodeUtf8 } from "../../table/strings.ts";
import { CHUNK_BYTES, wholeCharacters } from "./chunks.ts";
import type { Intake } from "../part.ts";
import { placeOf } from "../report.ts";
import { markedEncoding } from "./detect.ts";
import type { Input } from "./unpack.ts";

/** Western text has few accented letters in a row, and Windows-1252 leaves five bytes unused. */
const NOT_WESTERN = /.{4}|[\x81\x8d\x8f\x90\x9d]/;
const BOM_BYTES = 3;

export interface TextChunk {
  /** Valid UTF-8 that ends between characters. */
  readonly bytes: Uint8Array;
  readonly isLast: boolean;
  /** Where it ends among the input's bytes, if those are UTF-8 too. */
  readonly end?: number;
}

/** A text file as UTF-8 without its byte-order mark. `line` tells how far the caller has read, for messages. */
export async function* utf8Chunks(
  input: Input,
  intake: Intake,
  line: () => number | Promise<number>,
): AsyncGenerator<TextChunk> {
  const marked = markedEncoding(input.head);
  const decoder = decoderFor(marked ?? intake.options.encoding ?? "utf-8");
  let read = 0;
  let skip = marked === "utf-8" ? BOM_BYTES : 0;
  let held: Uint8Array = new Uint8Array();
  for await (const chunk of input.chunks) {
    const isLast = chunk.length < CHUNK_BYTES;
    if (decoder.encoding !== "utf-8") {
      yield { bytes: transcode(decoder, chunk) ?? notInEncoding(input.name, decoder, await line()), isLast };
      continue;
    }
    const joined = joinBytes([held, chunk.subarray(skip)]);
    const whole = isLast ? joined.length : wholeCharacters(joined);
    const bytes = joined.subarray(0, whole);
    [held, skip] = [joined.slice(whole), 0];
    const end = (read += chunk.length) - held.length;
    yield { bytes: isUtf8(bytes) ? bytes : mend(input, bytes, await line(), intake), isLast, end };
  }
}

function decoderFor(encoding: string): TextDecoder {
  const labels: Record<string, string> = { cp932: "shift_jis", cp936: "gbk", cp949: "euc-kr", cp950: "big5" };
  try {
    return new TextDecoder(labels[encoding.toLowerCase()] ?? encoding, { fatal: true });
  } catch (cause) {
    const examples = "utf-8, utf-16le, windows-1251, iso-8859-2, shift_jis, gbk or euc-kr";
    throw new QuiverError(`--encoding "${encoding}" is not known. Use a name such as ${examples}.`, { cause });
  }
}

/** A character that the file's end cuts in half is left out, as the rest of its row is. */
function transcode(decoder: TextDecoder, chunk: Uint8Array): Uint8Array | undefined {
  try {
    return new TextEncoder().encode(decoder.decode(chunk, { stream: true }));
  } catch {
    return undefined;
  }
}

function notInEncoding(file: string, { encoding }: TextDecoder, line: number): never {
  throw new QuiverError(`${file} is not ${encoding} text, at line ${line} or after it. Check --encoding.`);
}

/** Takes each run of bytes that is not UTF-8 as Windows-1252, which also serves files that mix the two. */
export function mend({ name: file, head }: Input, bytes: Uint8Array, firstLine: number, intake: Intake): Uint8Array {
  const isGuess = !markedEncoding(head) && !intake.options.encoding && !intake.options.literal;
  const western = new TextDecoder("windows-1252");
  const latin1 = Buffer.from(bytes).toString("latin1");
  const placeAt = (at: number): string => placeOf(file, firstLine + latin1.slice(0, at).split(/\r\n?|\n/).length - 1);
  let noted = false;
  const text = latin1.replace(/[\x80-\xff]+/g, (run, at: number) => {
    const raw = bytes.subarray(at, at + run.length);
    const isCutShort = at + run.length === bytes.length && isUtf8(raw.subarray(0, wholeCharacters(raw)));
    if (isUtf8(raw) || (isCutShort && (run.length > 1 || !isGuess))) return decodeUtf8(raw);
    if (intake.options.literal) {
      throw new QuiverError(`${placeAt(at)} is not UTF-8. Name the file's encoding with --encoding.`);
    }
    if (NOT_WESTERN.test(run)) {
      throw new QuiverError(
        `${placeAt(at)} is neither UTF-8 nor Windows-1252. Name the file's encoding with --encoding, ` +
          "such as windows-1251, shift_jis, gbk or euc-kr.",
      );
    }
    if (!noted) intake.report.note("Read text that is not UTF-8 as Windows-1252 (see --encoding)", placeAt(at), 0);
    noted = true;
    return western.decode(raw);
  });
  return new TextEncoder().encode(text);
}

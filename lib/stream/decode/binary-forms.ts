import { isUtf8 } from "node:buffer";
import { hexOf, isControl } from "../bytes.ts";

/** Confluent's framing is a zero byte and the schema's id in four more. */
export const FRAME_BYTES = 5;

/** By their first bytes, in hex. No text starts with one of these. */
const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^1f8b/, "gzip data"],
  [/^28b52ffd/, "zstd data"],
  [/^04224d18/, "LZ4 data"],
  [/^504b0304/, "a zip file"],
  [/^4f626a01/, "an Avro container file"],
  [/^c301/, "Avro in the single-object encoding"],
  [/^030[05]/, "in the framing of AWS Glue's schema registry"],
  [/^aced0005/, "a serialized Java object"],
  [/^800[2-5]/, "a Python pickle"],
  [/^ffffffff|^4152524f573100/, "Arrow data"],
  [/^5041523115/, "a Parquet file"],
  [/^fffe|^feff|^([2-7].00){3}|^(00[2-7].){3}/, "UTF-16 text"],
];

const NOT_PLAIN = /[^\t\n\r -\ufffc]/;

export const OTHER_BINARY = "binary data, such as Protobuf, MessagePack or Avro with no schema id";

export function schemaIdOf(bytes: Uint8Array): number | undefined {
  if (bytes[0] !== 0 || bytes.length < FRAME_BYTES || signatureOf(bytes)) return undefined;
  return new DataView(bytes.buffer, bytes.byteOffset).getUint32(1);
}

/** What a value is, if it is surely not text. Text in another encoding, or with a stray control character, may be read. */
export function binaryFormOf(bytes: Uint8Array, trimmedText: string): string | undefined {
  if (!NOT_PLAIN.test(trimmedText)) return undefined;
  const isBinary = isControl(trimmedText.charCodeAt(0)) || (bytes.some(isControl) && !isUtf8(bytes));
  return signatureOf(bytes) ?? (isBinary ? OTHER_BINARY : undefined);
}

function signatureOf(bytes: Uint8Array): string | undefined {
  // A schema id below 65,536, the usual case, matches none.
  if (bytes[0] === 0 && bytes[1] === 0) return undefined;
  const start = hexOf(bytes.subarray(0, 8));
  return SIGNATURES.find(([pattern]) => pattern.test(start))?.[1];
}

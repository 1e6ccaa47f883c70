import { Buffer, isUtf8 } from "node:buffer";

const [TAB, LINE_FEED, RETURN, SPACE] = [0x09, 0x0a, 0x0d, 0x20];

export function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** What is not UTF-8 becomes U+FFFD. */
export function textOf(bytes: Uint8Array): string {
  return bufferOf(bytes).toString();
}

export function isControl(byte: number): boolean {
  return byte < SPACE && byte !== TAB && byte !== LINE_FEED && byte !== RETURN;
}

/** Whether `textOf` is exact and fit to show. A small binary number is valid UTF-8, but made of control characters. */
export function isText(bytes: Uint8Array): boolean {
  return !bytes.some(isControl) && isUtf8(bytes);
}

export function hexOf(bytes: Uint8Array): string {
  return bufferOf(bytes).toString("hex");
}

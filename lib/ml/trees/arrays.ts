import type { NumberArray } from "../estimator.ts";

/** The same numbers in the smallest type that holds them exactly. */
export function narrowest(numbers: readonly number[]): NumberArray {
  let highest = 0;
  for (let at = 0; at < numbers.length; at++) {
    const value = numbers[at];
    if (value >>> 0 !== value) return new Float64Array(numbers);
    if (value > highest) highest = value;
  }
  if (highest < 2 ** 8) return new Uint8Array(numbers);
  return highest < 2 ** 16 ? new Uint16Array(numbers) : new Uint32Array(numbers);
}

/** The parts end to end, in the widest of their types. `empty` gives the type when there are none. */
export function joined<Items extends NumberArray>(parts: readonly Items[], empty: Items): Items {
  const widest = parts.reduce((one, other) => other.BYTES_PER_ELEMENT > one.BYTES_PER_ELEMENT ? other : one, empty);
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const whole = new (widest.constructor as new (length: number) => Items)(length);
  let end = 0;
  for (const part of parts) {
    whole.set(part, end);
    end += part.length;
  }
  return whole;
}

/** The position of the lowest bit that is set. */
export function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}

export function viewOf({ buffer, byteOffset, byteLength }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, byteLength);
}

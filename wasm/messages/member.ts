/** What the scanner notes of a wanted member of a message. lib/stream/decode/json-scanner.ts reads it too. */
export const MEMBER = 16;

/** Its words: the value's length shifted left by `KIND_BITS` above its kind, its address, and a number's value. */
export const START = 4;
export const VALUE = 8;

/** An absent member is all zeros. */
export const KIND_BITS = 2;
export const KIND = 3;
export const NULL = 1;
export const TEXT = 2;
/** A number, true or false. */
export const LITERAL = 3;

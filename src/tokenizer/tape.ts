// The tape: one entry of four 32-bit words for each value, written when the value ends, so children come before
// their container and the tape only ever grows at its end.
//
//   {"a":[1,22],"b":"x"}      at  KEY START END  size  value
//   01234567890123456789       0    -     6   7     1  1
//                              4    -     8  10     1  22
//                              8    2     5  11     3  [1,22]
//                             12   13    16  19     1  "x"
//                             16    -     0  20     5  the object
//
// An entry is named by the index of its first word. A container's last child is the entry just before it, and an
// entry's previous sibling lies `size` entries back, so a skip is one subtraction and a lookup meets the last
// duplicate key first. The kernel imports this file too, so it holds only constants.

export const ENTRY_WORDS = 4;

/** Offset of the first byte after the key's opening quote. Meaningless unless the value is an object's member. */
export const KEY = 0;
export const START = 1;
/** Offset of the first byte after the value. */
export const END = 2;
/** `size << SIZE_SHIFT | flags`. Size 0 marks a lone bracket, which only a scanner with a split depth writes. */
export const INFO = 3;

export const SIZE_SHIFT = 6;
export const MAX_TAPE_ENTRIES = 0x3ffffff;

// A container's first four flags include those of every key and value inside it.
/** White space between tokens. */
export const SPACED = 1;
/** jq prints it differently: `\u`, `\/`, DEL, invalid UTF-8, or a number such as `3e2` or `007`. */
export const RESPELL = 2;
/** A backslash in a string. */
export const ESCAPED = 4;
export const NON_ASCII = 8;
export const CONTENT_FLAGS = 15;
/** Some or all of the container's last children are not on the tape: scan it again to see them. */
export const PARTIAL = 16;
/** The member's key must be decoded before it is compared. */
export const ODD_KEY = 32;

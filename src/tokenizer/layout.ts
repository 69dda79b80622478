// A scanner's whole state lives in one block of memory, so that the kernel and its TypeScript twin can take turns
// on it. The kernel imports this file too, so it holds only constants.

export const MAX_DEPTH = 10000;

// The block. The window comes first, so that an address is an offset. It is followed by room for a 0 byte that ends
// every token, and for vector loads that run past the end. A byte adds at most one entry and one root.
export const WINDOW_BYTES = 0x40000;
export const REGISTERS_AT = WINDOW_BYTES + 256;
// These two are the kernel's own: each ASCII byte once, and a bit for each byte of the window.
export const ASCII_AT = REGISTERS_AT + 128;
export const STOPS_AT = ASCII_AT + 128;
export const STACK_AT = STOPS_AT + WINDOW_BYTES / 8 + 64;
export const ROOTS_AT = STACK_AT + (MAX_DEPTH + 16) * 16;
export const TAPE_AT = ROOTS_AT + (WINDOW_BYTES + 16) * 8;
export const MEMORY_BYTES = TAPE_AT + (WINDOW_BYTES + 16) * 16;

// Registers.
export const R_STATE = 0;
export const R_DEPTH = 1;
/** Words written to the tape. */
export const R_TAPE = 2;
/** Roots written: pairs of (tape entry, line feeds seen before its end). */
export const R_ROOTS = 3;
/** KEY, START and flags of the value being read. */
export const R_KEY = 4;
export const R_START = 5;
export const R_FLAGS = 6;
/** Flags gathered for the innermost open container, and IN_OBJECT. */
export const R_INNER = 7;
export const R_LINES = 8;
/** Brackets still open while skipping. */
export const R_SKIP_DEPTH = 9;
/**
 * Values at this depth or above are roots, and the brackets above it are roots of their own. Unless it is past
 * MAX_DEPTH, it falls with each such bracket that closes.
 */
export const R_SPLIT = 10;
/** A container inside a root loses its children's entries if it is shorter than this many bytes. */
export const R_PRUNE = 11;
/** Once a root has this many words of tape, the rest of it is skipped unchecked. */
export const R_QUOTA = 12;
/** If 1, a top-level array raises R_SPLIT to 1 for as long as it is open. */
export const R_UNWRAP = 13;
export const REGISTER_COUNT = 14;

export const NO_QUOTA = 0x10000000;
export const IN_OBJECT = 64;

// A stack frame holds an open container's KEY and START, and these two.
export const FRAME_WORDS = 4;
/** R_TAPE when it opened. */
export const FRAME_TAPE = 2;
/** Its parent's R_INNER, and its own ODD_KEY. */
export const FRAME_FLAGS = 3;

// States that the kernel reads on from.
export const AT_FIRST_KEY = 0;
export const AT_KEY = 1;
export const IN_KEY = 2;
export const AT_COLON = 3;
export const AT_FIRST_VALUE = 4;
export const AT_VALUE = 5;
export const IN_STRING = 6;
export const AFTER_VALUE = 7;
export const SKIPPING = 8;
export const SKIPPING_STRING = 9;
export const SKIPPING_ESCAPE = 10;
// States inside a short token, which the kernel leaves to the twin.
export const IN_ESCAPE = 11;
export const IN_HEX = 12;
export const IN_CHARACTER = 13;
export const IN_WORD = 14;

// What a search for a member gives in place of an entry.
export const ABSENT = -1;
export const GAVE_UP = -2;

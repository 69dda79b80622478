// Bytes that frame records, outside JSON's own grammar.

export const NUL = 0x00;
/** Starts each value of an RFC 7464 sequence. */
export const RECORD_SEPARATOR = 0x1e;

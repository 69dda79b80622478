// The first byte of each MessagePack item. A `FIX…` marker holds a length in its low bits. An `…8` or `…16` marker is
// followed by a length of that many bits, and the markers after it by lengths twice as wide each.

export const FIXMAP = 0x80;
export const FIXARRAY = 0x90;
export const FIXSTR = 0xa0;
export const NIL = 0xc0;
export const NEVER_USED = 0xc1;
export const FALSE = 0xc2;
export const TRUE = 0xc3;
export const BIN8 = 0xc4;
export const EXT8 = 0xc7;
export const FLOAT32 = 0xca;
export const UINT8 = 0xcc;
export const INT8 = 0xd0;
export const FIXEXT1 = 0xd4;
export const STR8 = 0xd9;
export const ARRAY16 = 0xdc;
export const MAP16 = 0xde;
export const NEGATIVE_FIXINT = 0xe0;

import { ASCII_AT, REGISTERS_AT } from "../../layout";

// @inline
export function register(index: i32): i32 {
  return load<i32>(index << 2, REGISTERS_AT);
}

// @inline
export function setRegister(index: i32, value: i32): void {
  store<i32>(index << 2, value, REGISTERS_AT);
}

// @inline
export function byteAt(at: i32): i32 {
  return load<u8>(at);
}

for (let byte = 0; byte < 128; byte++) store<u8>(byte, byte, ASCII_AT);

/** V8 builds a computed vector again at each use, even in a loop. One that is loaded stays in a register. */
// @inline
export function vectorOf(byte: i32): v128 {
  return v128.load8_splat(byte, ASCII_AT);
}

/** Adds `a` to `d` to each four of `count` words, or a few more. */
export function addToWords(from: i32, count: i32, a: i32, b: i32, c: i32, d: i32): void {
  const added = i32x4(a, b, c, d);
  for (let at = from; at < from + count * 4; at += 16) v128.store(at, i32x4.add(v128.load(at), added));
}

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

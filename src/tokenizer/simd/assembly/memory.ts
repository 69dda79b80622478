import { REGISTERS_AT } from "../../layout";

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

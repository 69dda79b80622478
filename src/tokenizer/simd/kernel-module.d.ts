// "#kernel" is written by the build: by default it compiles embedded bytes, and under the `workerd` condition it
// imports the .wasm file, because workerd refuses to compile bytes.
export default function kernelModule(): WebAssembly.Module;

// "#zstd" is written by the build: libzstd's decoder, loaded in the same ways as "#kernel".
export default function zstdModule(): WebAssembly.Module;

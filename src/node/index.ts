export { fileModules } from "./file-modules.ts";
export { temporaryStorage } from "./temporary-storage.ts";

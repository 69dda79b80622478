export { fileModules } from "./file-modules.ts";

export type { CommandFiles, CommandInput, CommandIo, CommandOutput } from "./embedded.ts";
export { runCommand } from "./run-command.ts";

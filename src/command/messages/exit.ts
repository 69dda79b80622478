/** Exit statuses, as in jq. */
export const Status = { Ok: 0, Falsy: 1, Usage: 2, System: 2, Compile: 3, NoOutput: 4, Error: 5 } as const;

/** Ends the command with a message. */
export class Exit extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export function usageExit(message: string): Exit {
  return new Exit(Status.Usage, `${message}\nUse bytejq --help for help with command-line options.`);
}

export function codeOf(error: unknown): unknown {
  return error instanceof Object && "code" in error ? error.code : undefined;
}

/** Node's `ENOENT: no such file or directory, open 'x'` becomes `No such file or directory`, as C programs say it. */
export function reasonFor(error: unknown): string {
  if (codeOf(error) === "EISDIR") return "Is a directory";
  const message = error instanceof Error ? error.message : String(error);
  const text = /^E[A-Z]+: (.+?), \w+/.exec(message)?.[1];
  return text === undefined ? message : text[0].toUpperCase() + text.slice(1);
}

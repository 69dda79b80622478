import { WorkerError } from "./worker-error.ts";

/** The client ignores a URL's scheme and login, so they are taken out here. */
export interface Address {
  readonly host: string;
  /** `HOST:PORT`, which is safe to log. */
  readonly endpoint: string;
  readonly isTls: boolean;
  /** `[token]`, `[user, password]` or nothing. */
  readonly login: readonly string[];
}

const ADDRESS = /^(?:(nats|tls):\/\/|(?!\w+:\/\/))(?:(.*)@)?([\w.-]+|\[[\da-f:.]+\])(?::(\d{1,5}))?\/?$/is;
const NATS_PORT = 4222;

/** No error quotes an address, since a mistyped one may hold a secret anywhere. */
export function parseAddresses(server: string | readonly string[] | undefined): Address[] {
  const texts = [server ?? []].flat().flatMap((list) => list.split(","));
  if (texts.every((text) => text.trim() === "")) throw new WorkerError("no server is given, and there is no default");
  const addresses = texts.map((text, index) => {
    const [, scheme = "", login, host, port = NATS_PORT] = ADDRESS.exec(text.trim()) ?? [];
    if (host === undefined || Number(port) < 1 || Number(port) > 0xffff) {
      throw new WorkerError(`server address ${index + 1} is not HOST:PORT, nats://HOST:PORT or tls://HOST:PORT`);
    }
    return {
      host: host.replace(/^\[|\]$/g, ""),
      endpoint: `${host}:${port}`,
      isTls: scheme.toLowerCase() === "tls",
      login: login ? login.split(/:(.*)/s, 2).map(percentDecoded) : [],
    };
  });
  // What comes before a comma in a password would be taken for a host, looked up and logged.
  if (addresses[0].login.length === 0 && addresses.some(({ login }) => login.length > 0)) {
    throw new WorkerError("a login must be in the first server address; write a comma in it as %2C");
  }
  return addresses;
}

function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

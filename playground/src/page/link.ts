// A link holds the query and nothing else. It lies in the fragment, which a browser does not send to the host.
import { MODES, type QuerySpec } from "../protocol.ts";

export const modeOf = (name: string | null): QuerySpec["mode"] => MODES.find((mode) => mode === name) ?? "each";

export function linkTo({ text, mode }: QuerySpec): string {
  const url = new URL(location.href);
  url.hash = new URLSearchParams(mode === "each" ? { q: text } : { q: text, mode }).toString();
  return url.href;
}

export function linkedQuery(): QuerySpec | undefined {
  const fields = new URLSearchParams(location.hash.slice(1));
  const text = fields.get("q");
  return text === null ? undefined : { text, mode: modeOf(fields.get("mode")) };
}

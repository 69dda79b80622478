import { compile } from "bytejq";
import type { Findings, Jobs } from "../protocol.ts";
import { countLines, Head, LINE_FEED } from "./lines.ts";
import { mended } from "./mend.ts";
import type { Pass } from "./pass.ts";

const SHOWN_BYTES = 128 << 10;
/** Indenting a deep value multiplies its size. */
const SHOWN_LENGTH = 1 << 20;
const REFRESH_MILLISECONDS = 100;

function shown({ bytes, isCut }: Head, indent: boolean): Findings["preview"] {
  const whole = bytes.subarray(0, bytes.lastIndexOf(LINE_FEED) + 1);
  const count = countLines(whole);
  const valid = count > 0 ? whole : mended(bytes);
  const text =
    indent && valid.length > 0
      ? compile(".").text(valid, { indent: 2 })
      : new TextDecoder().decode(count > 0 ? whole : bytes, { stream: true });
  if (text.length > SHOWN_LENGTH) return { text: text.slice(0, SHOWN_LENGTH), count: 0, isCut: true };
  return { text: text.trimEnd(), count, isCut };
}

/** Shows the first results as they come, and counts the rest. */
export async function preview(
  { query, indent }: Jobs["preview"],
  pass: Pass,
  show: (found: Findings["preview"]) => void,
): Promise<void> {
  const head = new Head(SHOWN_BYTES);
  let shownAt = Number.NEGATIVE_INFINITY;
  let timer: number | undefined;
  const refresh = (): void => {
    clearTimeout(timer);
    timer = undefined;
    shownAt = performance.now();
    show(shown(head, indent));
  };
  try {
    for await (const chunk of pass.run(query.text, query.mode)) {
      pass.countResults(countLines(chunk));
      if (head.isCut) continue;
      head.add(chunk);
      if (head.isCut || performance.now() - shownAt >= REFRESH_MILLISECONDS) refresh();
      else timer ??= setTimeout(refresh, REFRESH_MILLISECONDS);
    }
  } finally {
    if (timer !== undefined) refresh();
  }
}

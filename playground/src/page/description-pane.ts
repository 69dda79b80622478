import type { Findings, Input, PathRow } from "../protocol.ts";
import { byId, element } from "./dom.ts";
import { Runner } from "./runner.ts";
import { Status } from "./status.ts";
import { counted, number, visible } from "./wording.ts";

const SHOWN_PATHS = 1000;
const EXAMPLES = 2;

/** Never rounded to none or to all. */
function percent(share: number): string {
  return share < 0.01 ? "<1%" : `${Math.min(Math.round(share * 100), 99)}%`;
}

function factsOf({ count, present, distinct, estimated, min, max }: PathRow): string {
  const facts = [counted(count, "value")];
  if (present !== null && present < 1) facts.push(`present in ${percent(present)}`);
  if (distinct > 0) facts.push(`${estimated ? "about " : ""}${number(distinct)} distinct`);
  if (min !== max) facts.push(`${min} to ${max}`);
  return facts.join(" · ");
}

function itemOf(row: PathRow): HTMLElement {
  const button = element("button", "path", visible(row.path));
  button.value = row.path;
  button.tabIndex = -1;
  const kinds = Object.entries(row.types);
  const types = kinds.map(([type, count]) => (kinds.length > 1 ? `${type} ${percent(count / row.count)}` : type));
  // Of many different values, the commonest are only examples, and their counts are not exact.
  const values = row.top.slice(0, row.estimated ? EXAMPLES : undefined).map(({ value, count, truncated }) => {
    const text = element("bdi", "", visible(truncated ? `${value.slice(0, -1)}…` : value));
    return element("span", "value", text, element("small", "", `×${number(count)}${row.estimated ? "+" : ""}`));
  });
  return element(
    "li",
    "",
    element("div", "name", button, element("span", "types", types.join(", "))),
    element("div", "facts", factsOf(row)),
    element("div", "top", ...values),
  );
}

function summaryOf({ rows, isWhole }: Findings["describe"]): string {
  const paths = counted(rows.length, "path") + (rows.length > SHOWN_PATHS ? ` (${number(SHOWN_PATHS)} shown)` : "");
  return `${paths} in ${isWhole ? "the whole file" : "the start of the file only"}`;
}

/** Describes the file's records, path by path. The list is one stop for Tab, and the arrow keys move within it. */
export class DescriptionPane {
  private readonly runner = new Runner("describe");
  private readonly status = new Status("description-status", "describing", () => this.stop());
  private readonly list = byId("paths", HTMLElement);
  private summary = "";

  constructor(onChoose: (path: string) => void) {
    this.list.onclick = ({ target }) => {
      if (!(target instanceof HTMLButtonElement)) return;
      this.makeCurrent(target);
      onChoose(target.value);
    };
    this.list.onkeydown = (event) => {
      const { buttons } = this;
      const at = buttons.findIndex((button) => button.tabIndex === 0);
      const moves: Record<string, number> = { ArrowUp: at - 1, ArrowDown: at + 1, Home: 0, End: buttons.length - 1 };
      if (!(event.key in moves)) return;
      event.preventDefault();
      this.makeCurrent(buttons[moves[event.key]] ?? buttons[at]).focus();
    };
  }

  describe(input: Input, onPaths: (paths: string[]) => void): void {
    const { status } = this;
    this.summary = "No description";
    this.list.replaceChildren();
    onPaths([]);
    status.begin("Reading…");
    this.runner.start(input, {
      found: (found) => {
        this.summary = summaryOf(found);
        status.say(found.isWhole ? this.summary : `${this.summary}; reading the rest…`);
        this.show(found.rows.slice(0, SHOWN_PATHS));
        onPaths(found.rows.map(({ path }) => path));
      },
      progress: (progress) => status.advance(progress, input.file),
      end: (failure, progress) => {
        if (progress !== undefined) status.advance(progress, input.file);
        status.end(this.summary, failure);
      },
    });
  }

  private stop(): void {
    this.runner.cancel();
    this.status.end(this.summary);
  }

  private get buttons(): HTMLButtonElement[] {
    return [...this.list.querySelectorAll("button")];
  }

  private makeCurrent(current: HTMLButtonElement): HTMLButtonElement {
    for (const button of this.buttons) button.tabIndex = button === current ? 0 : -1;
    return current;
  }

  /** The full description replaces the first without losing the keyboard's place. */
  private show(rows: readonly PathRow[]): void {
    const path = this.buttons.find((button) => button.tabIndex === 0)?.value;
    const hadFocus = this.list.contains(document.activeElement);
    this.list.replaceChildren(...rows.map(itemOf));
    const current = this.buttons.find((button) => button.value === path) ?? this.buttons.at(0);
    if (current !== undefined) this.makeCurrent(current);
    if (hadFocus) current?.focus();
  }
}

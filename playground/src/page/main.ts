// Joins the page's controls to its three jobs: describing the file, running the query, and saving the result.
import type { Input, QuerySpec, Reading } from "../protocol.ts";
import { DescriptionPane } from "./description-pane.ts";
import { byId } from "./dom.ts";
import { EXAMPLES, type Example } from "./examples.ts";
import { linkedQuery, linkTo, modeOf } from "./link.ts";
import { QueryEditor } from "./query-editor.ts";
import { ResultsPane } from "./results-pane.ts";
import { Saver } from "./saver.ts";
import { sweep } from "./scratch.ts";
import { size, visible } from "./wording.ts";

/** A keystroke cancels the run at once, but the next one starts only in a pause. */
const PAUSE_MILLISECONDS = 80;

const chooser = byId("chooser", HTMLInputElement);
const examples = byId("examples", HTMLSelectElement);
const mode = byId("mode", HTMLSelectElement);
const indent = byId("indent", HTMLInputElement);
const unwrap = byId("unwrap", HTMLInputElement);
const stripPrefix = byId("strip-prefix", HTMLInputElement);
const skipInvalid = byId("skip-invalid", HTMLInputElement);
const shared = byId("shared", HTMLElement);
const saveButtons = { jsonl: byId("save-jsonl", HTMLButtonElement), csv: byId("save-csv", HTMLButtonElement) };

let input: Input | undefined;
let pause: number | undefined;
/** An example's query makes no sense for the user's own file. */
let exampleQuery: string | undefined;
/** An example that is still being made gives way to a later choice. */
let awaited: Example | undefined;

const editor = new QueryEditor(byId("query", HTMLElement), runSoon);
const results = new ResultsPane();
const description = new DescriptionPane((path) => editor.insertPath(path));
const saver = new Saver((isBusy) => {
  for (const button of Object.values(saveButtons)) button.ariaDisabled = String(isBusy);
});

const query = (): QuerySpec => ({ text: editor.text.trim() === "" ? "." : editor.text, mode: modeOf(mode.value) });

function setQuery(spec: QuerySpec): void {
  mode.value = spec.mode;
  editor.text = spec.text;
}

function runSoon(): void {
  results.expire();
  saver.dismiss();
  shared.textContent = "";
  clearTimeout(pause);
  pause = setTimeout(() => {
    if (input === undefined) return;
    editor.mark(undefined);
    results.run({ ...input, query: query(), indent: indent.checked }, (failure) => editor.mark(failure));
  }, PAUSE_MILLISECONDS);
}

function read(file: File): void {
  input = {
    file,
    reading: { unwrap: unwrap.checked, stripPrefix: stripPrefix.checked, skipInvalid: skipInvalid.checked },
  };
  description.describe(input, (paths) => (editor.paths = paths));
  runSoon();
}

function open(file: File, reading: Partial<Reading> = {}): void {
  unwrap.checked = reading.unwrap ?? false;
  stripPrefix.checked = reading.stripPrefix ?? false;
  skipInvalid.checked = reading.skipInvalid ?? false;
  byId("file-name", HTMLElement).textContent = visible(file.name);
  byId("file-size", HTMLElement).textContent = size(file.size);
  read(file);
}

function openOwn(file: File | undefined): void {
  if (file === undefined) return;
  awaited = undefined;
  examples.value = "";
  if (editor.text === exampleQuery) setQuery({ text: ".", mode: "each" });
  open(file);
  editor.focus();
}

async function openExample(example: Example, linked?: QuerySpec): Promise<void> {
  awaited = example;
  const file = await example.make();
  if (awaited !== example) return;
  examples.value = example.title;
  setQuery(linked ?? example.query);
  exampleQuery = linked === undefined ? example.query.text : undefined;
  open(file, example.reading);
}

examples.append(...EXAMPLES.map(({ title }) => new Option(title)));
examples.onchange = () => openExample(EXAMPLES[examples.selectedIndex - 1]);
byId("open", HTMLButtonElement).onclick = () => chooser.click();
chooser.onchange = () => {
  openOwn(chooser.files?.[0]);
  // Or else the same file, once it has changed, could not be chosen again.
  chooser.value = "";
};
for (const box of [unwrap, stripPrefix, skipInvalid]) box.onchange = () => input && read(input.file);
for (const control of [mode, indent]) control.onchange = runSoon;
for (const format of ["jsonl", "csv"] as const)
  saveButtons[format].onclick = () => input && saver.save({ ...input, query: query(), format });

byId("share", HTMLButtonElement).onclick = async () => {
  const link = linkTo(query());
  history.replaceState(null, "", link);
  try {
    await navigator.clipboard.writeText(link);
    shared.textContent = "Copied. The link holds only the query.";
  } catch {
    shared.textContent = "The link is in the address bar. It holds only the query.";
  }
};
addEventListener("hashchange", () => setQuery(linkedQuery() ?? query()));

// These capture, or else the editor would take a dropped file as its text.
for (const type of ["dragover", "dragleave", "drop"] as const) {
  const onDrag = (event: DragEvent): void => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    document.body.classList.toggle("dropping", type === "dragover");
    if (type === "drop") openOwn(event.dataTransfer.files[0]);
  };
  addEventListener(type, onDrag, { capture: true });
}

sweep();
openExample(EXAMPLES[0], linkedQuery());

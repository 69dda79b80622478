import { standardKeymap } from "@codemirror/commands";
import { EditorState } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap } from "@codemirror/view";
import type { Failure, Findings, Jobs } from "../protocol.ts";
import { byId } from "./dom.ts";
import { jq } from "./jq-language.ts";
import { Runner } from "./runner.ts";
import { Status } from "./status.ts";
import { counted, number } from "./wording.ts";

const EXTENSIONS = [
  jq,
  highlightSpecialChars({ addSpecialChars: /\p{Bidi_Control}/u }),
  keymap.of(standardKeymap),
  EditorState.readOnly.of(true),
  EditorView.contentAttributes.of({ "aria-label": "Results", inputmode: "none" }),
];

function summaryOf(results: number, shown: Findings["preview"] | undefined): string {
  if (!shown?.isCut) return counted(results, "result");
  return `${counted(results, "result")}, ${shown.count > 0 ? `first ${number(shown.count)}` : "only the start"} shown`;
}

/** Runs the query, and shows its first results. */
export class ResultsPane {
  private readonly runner = new Runner("preview");
  private readonly status = new Status("results-status", "the query", () => this.stop());
  private readonly box = byId("results", HTMLElement);
  private readonly view = new EditorView({ parent: this.box, extensions: EXTENSIONS });

  /** What is shown stays, dimmed, until there is something new: a query that is half typed leaves it in view. */
  run(job: Jobs["preview"], onEnd: (failure: Failure | undefined) => void): void {
    const { status } = this;
    let shown: Findings["preview"] | undefined;
    this.expire();
    this.runner.start(job, {
      found: (found) => {
        this.show(found.text, shown !== undefined);
        shown = found;
      },
      progress: (progress) => {
        status.say(`So far ${summaryOf(progress.results, shown)}`);
        status.advance(progress, job.file);
      },
      end: (failure, progress) => {
        if (progress !== undefined) status.advance(progress, job.file);
        if (failure?.kind === "syntax") status.end("The query is not valid", failure);
        else {
          if (shown === undefined) this.show("", false);
          status.end(`${failure ? "Failed after " : ""}${summaryOf(progress?.results ?? 0, shown)}`, failure);
        }
        onEnd(failure);
      },
    });
  }

  /** The query or the input has changed, and a new run is about to start. */
  expire(): void {
    this.runner.cancel();
    this.box.classList.add("stale");
    this.status.begin("Running…");
  }

  stop(): void {
    if (!this.runner.isBusy) return;
    this.runner.cancel();
    this.status.end("Stopped before the end");
  }

  private show(text: string, isMore: boolean): void {
    const { view } = this;
    const { length } = view.state.doc;
    this.box.classList.remove("stale");
    if (isMore && text.startsWith(view.state.doc.toString()))
      view.dispatch({ changes: { from: length, insert: text.slice(length) } });
    else {
      view.setState(EditorState.create({ doc: text, extensions: EXTENSIONS }));
      view.scrollDOM.scrollTo(0, 0);
    }
  }
}

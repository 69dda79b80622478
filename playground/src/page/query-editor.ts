import { autocompletion, type CompletionSource, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { EditorView, highlightSpecialChars, keymap, placeholder } from "@codemirror/view";
import type { Failure } from "../protocol.ts";
import { jq, KEYWORD } from "./jq-language.ts";

/** Whether a path put straight after this text would run into an expression. */
function endsExpression(text: string): boolean {
  const last = /(?:[.$]?\w+|[)\]}"?])$/.exec(text.trimEnd())?.[0];
  return last !== undefined && (last === "end" || !KEYWORD.test(last));
}

/** After a first stage such as `.rows[] |`, the path `.rows[].id` is just `.id`. */
function relative(path: string, before: string): string {
  const stage = /^\s*(\.[^\s|]+)\s*\|(?!=)/.exec(before)?.[1];
  const rest = stage !== undefined && path.startsWith(stage) ? path.slice(stage.length) : undefined;
  if (rest === undefined || /^\w/.test(rest)) return path;
  return rest.startsWith(".") ? rest : `.${rest}`;
}

/** Tab is left to the browser, so that it moves the focus on. */
export class QueryEditor {
  /** Offered as completions. */
  paths: readonly string[] = [];
  private readonly view: EditorView;

  constructor(parent: HTMLElement, onChange: () => void) {
    const completePath: CompletionSource = (context) => {
      const typed = context.matchBefore(/(?<![\w.)\]"?])\.\w[\w.[\]]*/);
      if (typed === null) return null;
      const before = context.state.sliceDoc(0, typed.from);
      const paths = this.paths.map((path) => relative(path, before));
      // Once a path is whole, a list would only cover its results.
      if (paths.includes(typed.text) && !context.explicit) return null;
      return { from: typed.from, options: paths.map((label) => ({ label })) };
    };
    this.view = new EditorView({
      parent,
      extensions: [
        jq,
        history(),
        bracketMatching(),
        closeBrackets(),
        highlightSpecialChars(),
        autocompletion({ override: [completePath], icons: false }),
        placeholder("Type a jq query, or choose a path"),
        keymap.of([...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap]),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": "Query" }),
        EditorView.updateListener.of(({ docChanged }) => docChanged && onChange()),
      ],
    });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  set text(text: string) {
    const { state } = this.view;
    const insert = state.toText(text);
    this.view.dispatch({ changes: { from: 0, to: state.doc.length, insert }, selection: { anchor: insert.length } });
  }

  focus(): void {
    this.view.focus();
  }

  /** It takes the place of the selection, or of a lone dot. After an expression, it is set off by a comma. */
  insertPath(path: string): void {
    const { state } = this.view;
    const { from, to } = state.selection.main;
    const before = state.sliceDoc(0, from).replace(/(?<![\w.])\.$/, "");
    const insert = (endsExpression(before) ? ", " : "") + relative(path, before);
    this.view.dispatch({
      changes: { from: before.length, to, insert },
      selection: { anchor: before.length + insert.length },
      scrollIntoView: true,
    });
    this.focus();
  }

  /** Marks the place of a syntax error, or else clears the mark. */
  mark(failure: Failure | undefined): void {
    const { state } = this.view;
    const marks = failure?.kind === "syntax" ? [{ ...failure, severity: "error" as const }] : [];
    this.view.dispatch(setDiagnostics(state, marks));
  }
}

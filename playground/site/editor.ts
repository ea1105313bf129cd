// The editor: CodeMirror, with diagnostics underlined and the lines that the explanation lights.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { cpp } from "@codemirror/lang-cpp";
import {
  bracketMatching,
  HighlightStyle,
  indentOnInput,
  indentUnit,
  StreamLanguage,
  syntaxHighlighting,
} from "@codemirror/language";
import { setDiagnostics, type Diagnostic as Underline } from "@codemirror/lint";
import { Compartment, type Extension, type Text } from "@codemirror/state";
import { Decoration, EditorView, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import type { Diagnostic } from "./protocol";

const IR_TOKENS: [RegExp, string | null][] = [
  [/^;.*/, "comment"],
  [/^"(?:\\.|[^"\\])*"|^-?\d[\w.]*/, "literal"],
  [/^[%@$#][\w.]+|^\w+:/, null],
  [/^[\w.]+/, "keyword"],
];

const IR = StreamLanguage.define({
  token(line): string | null {
    const found = IR_TOKENS.find(([pattern]) => line.match(pattern));
    if (!found) line.next();
    return found?.[1] ?? null;
  },
});

const COLOURS = HighlightStyle.define([
  { tag: [tags.keyword, tags.standard(tags.typeName), tags.meta], color: "var(--blue)" },
  { tag: tags.literal, color: "var(--green)" },
  { tag: tags.comment, color: "var(--soft)", fontStyle: "italic" },
]);

const THEME = EditorView.theme({
  ".cm-scroller": { fontFamily: "var(--mono)", lineHeight: "var(--row)" },
  ".cm-content": { caretColor: "var(--ink)" },
  ".cm-gutters": { border: "0", background: "var(--tint)", color: "var(--soft)" },
  ".cm-tooltip": { border: "1px solid var(--rule)", background: "var(--paper)" },
  ".hot, .cited": { background: "var(--hot)" },
  ".chosen": { background: "var(--chosen)" },
});

export interface Listener {
  edited(source: string): void;
  /** The reader moved the cursor to this line. */
  moved(line: number): void;
  run(): void;
}

/** The range of a diagnostic, within its first line. */
function rangeOf(text: Text, [number, column, length]: [number, number, number]): [number, number] {
  const line = text.line(Math.max(1, Math.min(number, text.lines)));
  const bytes = new TextEncoder().encode(line.text);
  const at = (end: number): number =>
    line.from + new TextDecoder().decode(bytes.subarray(0, end)).length;
  return [at(column - 1), at(column - 1 + length)];
}

export class Editor {
  readonly #view: EditorView;
  readonly #language = new Compartment();
  readonly #lights = new Compartment();
  readonly #lit = new Map<string, number[]>();

  constructor(parent: HTMLElement, listener: Listener) {
    const run = (): boolean => {
      listener.run();
      return true;
    };
    const extensions: Extension[] = [
      lineNumbers(),
      history(),
      indentOnInput(),
      indentUnit.of("    "),
      bracketMatching(),
      syntaxHighlighting(COLOURS),
      THEME,
      // Tab is left to move the focus.
      keymap.of([{ key: "Mod-Enter", run }, ...defaultKeymap, ...historyKeymap]),
      EditorView.contentAttributes.of({ "aria-label": "Source" }),
      this.#language.of([]),
      this.#lights.of([]),
      EditorView.updateListener.of(({ state, docChanged, selectionSet }) => {
        if (docChanged) listener.edited(state.doc.toString());
        if (selectionSet) listener.moved(state.doc.lineAt(state.selection.main.head).number);
      }),
    ];
    this.#view = new EditorView({ parent, extensions });
  }

  /** The reader can undo this. */
  setSource(source: string): void {
    this.#view.dispatch({ changes: { from: 0, to: this.#view.state.doc.length, insert: source } });
  }

  setLanguage(language: string): void {
    this.#view.dispatch({ effects: this.#language.reconfigure(language === "kir" ? IR : cpp()) });
  }

  underline(diagnostics: Diagnostic[]): void {
    const underlines = diagnostics.flatMap(({ place, is_error, summary }): Underline[] => {
      if (!place) return [];
      const [from, to] = rangeOf(this.#view.state.doc, place);
      return [{ from, to, severity: is_error ? "error" : "warning", message: summary }];
    });
    this.#view.dispatch(setDiagnostics(this.#view.state, underlines));
  }

  goTo(place: [number, number, number]): void {
    const [anchor] = rangeOf(this.#view.state.doc, place);
    this.#view.dispatch({ selection: { anchor }, scrollIntoView: true });
    this.#view.focus();
  }

  /** Gives the class `name` to these lines, and takes it from all others. */
  light(name: string, lines: number[]): void {
    if (`${this.#lit.get(name) ?? ""}` === `${lines}`) return;
    this.#lit.set(name, lines);
    const startsOf = (text: Text, numbers: number[]): number[] =>
      numbers.filter((it) => it >= 1 && it <= text.lines).map((it) => text.line(it).from);
    const lights = EditorView.decorations.compute(["doc"], ({ doc }) => {
      const marks = [...this.#lit].flatMap(([style, numbers]) =>
        startsOf(doc, numbers).map((start) => Decoration.line({ class: style }).range(start)),
      );
      return Decoration.set(marks, true);
    });
    const chosen = name === "chosen" && !this.#view.hasFocus ? lines : [];
    const scrolls = startsOf(this.#view.state.doc, chosen).map((it) =>
      EditorView.scrollIntoView(it),
    );
    // On a narrow screen, scrolling to the editor would take the explanation out of sight.
    const isBeside = matchMedia("(width >= 900px)").matches;
    this.#view.dispatch({
      effects: [this.#lights.reconfigure(lights), ...(isBeside ? scrolls : [])],
    });
  }
}

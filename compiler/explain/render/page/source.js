// The source, and the remarks on the chosen line.

import { button, byId, chunked, linked, make, prose } from "./dom.js";
import { light } from "./links.js";
import { go, page, remarksByLine, state } from "./state.js";

/** Nearly every line has remarks of these kinds, so they earn no dot. */
const ROUTINE_KINDS = ["live", "last-use", "effects", "registers", "code"];
const KEYWORDS =
  "break case char const continue default do double else enum extern float for goto if inline int " +
  "long return short signed sizeof static struct switch typedef union unsigned void volatile while";
const TOKENS = new RegExp(
  [
    String.raw`(?<comment>//.*|/\*[^]*?\*/)`,
    String.raw`(?<literal>"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\b\d[\w.]*)`,
    String.raw`(?<keyword>^#\s*\w+|\b(?:${KEYWORDS.replaceAll(" ", "|")})\b)`,
  ].join("|"),
  "gm",
);

export function drawSource() {
  const text = page.source.join("\n");
  const lines = [make("span")];
  /** @type {(tag: string, token: string) => void} */
  const add = (tag, token) => {
    for (const [at, part] of token.split("\n").entries()) {
      if (at > 0) lines.push(make("span"));
      lines[lines.length - 1].append(tag ? make(tag, part) : part);
    }
  };
  let done = 0;
  for (const { 0: token, index, groups = {} } of text.matchAll(TOKENS)) {
    add("", text.slice(done, index));
    add(`span.${Object.keys(groups).find((kind) => groups[kind])}`, token);
    done = index + token.length;
  }
  add("", text.slice(done));

  const rows = lines.map((content, at) => {
    const isNotable = remarksByLine.get(at + 1)?.some((it) => !ROUTINE_KINDS.includes(it.kind));
    const number = make(isNotable ? "span.number.notable" : "span.number", `${at + 1}`);
    return linked(make("div.row", number, content), at + 1);
  });
  byId("source").replaceChildren(...chunked(rows));
}

export function drawRemarks() {
  const remarks = remarksByLine.get(state.line) ?? [];
  const hint = state.line
    ? "There is nothing to say of this line."
    : "Choose a line to see what happened to it. A dot marks those with a decision.";
  byId("why").replaceChildren(
    make("h2", state.line ? `What happened to line ${state.line}` : "Why?"),
    make("div.scroll", remarks.length ? make("ul", ...remarks.map(remark)) : make("p.hint", hint)),
  );
  light("cited", []);
}

/** @param {Remark} it */
function remark({ kind, message, pass, related, instructions }) {
  const step = page.code[state.subject].stages.findIndex((stage) => stage.pass === pass);
  const item = make(
    ROUTINE_KINDS.includes(kind) ? "li" : "li.decision",
    make("span.kind", kind.replace("-", " ")),
    make(
      "div",
      prose(message),
      pass !== null && step >= 0 && button(pass, () => go({ view: "code", step })),
      instructions.length > 0 && make("pre", instructions.join("\n")),
    ),
  );
  item.addEventListener("mouseenter", () => light("cited", related));
  item.addEventListener("mouseleave", () => light("cited", []));
  return item;
}

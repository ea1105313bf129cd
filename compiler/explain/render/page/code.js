// The IR after any pass, beside the assembly.

import { chunked, linked, make, pane } from "./dom.js";
import { showChosen } from "./links.js";
import { page, state } from "./state.js";
import { stepper } from "./stepper.js";

/**
 * @param {HTMLElement} root
 * @returns {View}
 */
export function codeView(root) {
  const { rows, stages, assembly } = page.code[state.subject];
  const listing = make("div.scroll.listing");
  const machineCode = assembly.length
    ? chunked(assembly.map((at) => codeRow(rows[at], false)))
    : [make("p.hint", "The function has no code of its own.")];
  const ir = pane("IR", listing);
  root.append(ir, pane("Assembly", make("div.scroll.listing", ...machineCode)));

  const chooser = document.createElement("select");
  chooser.ariaLabel = "Pass";
  for (const [at, { pass }] of stages.entries())
    chooser.append(make("option", at ? `after ${pass}` : "as written"));

  /** @param {number} at */
  function show(at) {
    const [before, now] = [Math.max(at - 1, 0), at].map((it) =>
      stages[it].rows.map((r) => rows[r]),
    );
    const isNew = findNew(before, now);
    listing.replaceChildren(...chunked(now.map((row, index) => codeRow(row, isNew[index]))));
    chooser.selectedIndex = at;
    showChosen();
    if (at === 0) return ["The front end made this."];
    const added = isNew.filter(Boolean).length;
    return [`Lines new, in green: ${added}. Lines gone: ${before.length + added - now.length}.`];
  }
  // It opens at what the optimizer hands to the back end.
  const backEnd = stages.findIndex((it) => it.pass === "calls" || it.pass === "select");
  const opening = (backEnd < 0 ? stages.length : backEnd) - 1;
  const { element, step, moveTo } = stepper("pass", stages.length - 1, show, opening);
  chooser.addEventListener("change", () => moveTo(chooser.selectedIndex));
  ir.querySelector("h2")?.append(chooser);
  listing.before(element);
  return { step };
}

/**
 * @param {Row} row
 * @param {boolean} isNew
 */
function codeRow([text, line, call], isNew) {
  const number = make("span.number", `${line ?? ""}`);
  const code = text.startsWith(" ") ? text.slice(2) : make("span.keyword", text);
  return linked(make(isNew ? "div.row.new" : "div.row", number, code), line, call);
}

/**
 * Which rows the listing before lacks. Passes renumber blocks and temporaries, which is no news.
 * @param {Row[]} before
 * @param {Row[]} now
 */
function findNew(before, now) {
  const key = (/** @type {Row} */ [text, line]) =>
    `${line} ${text.replace(/(%|\bb|\.)\d+/g, "$1")}`;
  const unmatched = Map.groupBy(before, key);
  return now.map((row) => unmatched.get(key(row))?.pop() === undefined);
}

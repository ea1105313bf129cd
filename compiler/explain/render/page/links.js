// Lights up all that belongs to a line of the source, in every pane.

import { byId, reveal } from "./dom.js";
import { state } from "./state.js";

/**
 * Gives a class to the elements of these lines, and takes it from all others.
 * @param {"hot" | "chosen" | "cited"} name
 * @param {number[]} lines
 */
export function light(name, lines) {
  for (const element of document.querySelectorAll(`.${name}`)) element.classList.remove(name);
  for (const line of lines) {
    const selector = `[data-line="${line}"], [data-call="${line}"]`;
    for (const element of document.querySelectorAll(selector)) element.classList.add(name);
  }
  document.dispatchEvent(new CustomEvent("lit", { detail: { name, lines } }));
}

/** Lights the chosen line, and brings it into sight in each pane that has it. */
export function showChosen() {
  light("chosen", [state.line]);
  for (const frame of [byId("source"), ...byId("view").querySelectorAll(".scroll")]) {
    reveal(frame.querySelector(".chosen"));
  }
}

/**
 * The lines of the element under the pointer: its own, and that of the call that inlined it.
 * @param {Event} event
 */
export function linesUnder({ target }) {
  const element = target instanceof Element && target.closest("[data-line], [data-call]");
  const { line, call } = element instanceof HTMLElement ? element.dataset : {};
  return [line, call].filter(Boolean).map(Number);
}

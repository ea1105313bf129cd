// The control that moves through passes, rounds or steps.

import { button, make } from "./dom.js";
import { state, writeAddress } from "./state.js";

/**
 * @param {string} noun What it counts.
 * @param {number} last
 * @param {(at: number) => Child[]} show Draws a position, and gives its caption.
 */
export function stepper(noun, last, show, opening = last) {
  const slider = document.createElement("input");
  Object.assign(slider, { type: "range", min: 0, max: last, ariaLabel: noun });
  const [back, on] = [button("←", () => step(-1)), button("→", () => step(1))];
  [back.ariaLabel, on.ariaLabel] = [`Previous ${noun}`, `Next ${noun}`];
  const count = make("span.count");
  const caption = make("p.caption");
  caption.ariaLive = "polite";

  /** @param {number} wanted */
  function moveTo(wanted) {
    const at = Math.max(0, Math.min(wanted, last));
    state.step = at === opening ? -1 : at;
    slider.valueAsNumber = at;
    count.textContent = `${noun} ${at} of ${last}`;
    caption.replaceChildren(make("span", ...show(at)));
    writeAddress();
  }

  /** @param {number} by */
  function step(by) {
    moveTo(slider.valueAsNumber + by);
  }

  slider.addEventListener("input", () => step(0));
  moveTo(state.step < 0 ? opening : state.step);
  return {
    element: make("div.stepper", make("div", back, on, slider, count), caption),
    step,
    moveTo,
  };
}

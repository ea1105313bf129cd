// Builds elements. Strings become text nodes or attribute values, never markup.

/**
 * @param {string} tag A tag name and any classes, as in `div.pane.wide`.
 * @param {Child[]} children
 * @returns {HTMLElement}
 */
export function make(tag, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes);
  element.append(...children.filter((child) => child !== null && child !== false));
  return element;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @returns {SVGElement}
 */
export function shape(tag, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  return element;
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @param {string} text
 * @param {() => void} action
 */
export function button(text, action) {
  const element = make("button", text);
  element.addEventListener("click", action);
  return element;
}

/**
 * @param {HTMLElement} element
 * @param {Partial<Box>} box
 */
export function place(element, { x, y, width, height }) {
  for (const [side, pixels] of Object.entries({ left: x, top: y, width, height })) {
    if (pixels !== undefined) element.style.setProperty(side, `${pixels}px`);
  }
  return element;
}

/**
 * A titled part of a view.
 * @param {string} title
 * @param {Child[]} children
 */
export function pane(title, ...children) {
  return make("section.pane", make("h2", title), ...children);
}

/**
 * @param {string[]} heads
 * @param {HTMLElement[]} rows
 */
export function table(heads, rows) {
  const head = make("thead", make("tr", ...heads.map((it) => make("th", it))));
  return make("table", head, make("tbody", ...rows));
}

/**
 * A sentence, with what it has in backticks as code.
 * @param {string} text
 */
export function prose(text) {
  return make("span", ...text.split("`").map((part, at) => (at % 2 ? make("code", part) : part)));
}

/**
 * Ties an element to a line of the source, and to the call that inlined it.
 * @param {HTMLElement} element
 * @param {Line} line
 * @param {Line} [call]
 */
export function linked(element, line, call) {
  if (line) element.dataset.line = `${line}`;
  if (call) element.dataset.call = `${call}`;
  return element;
}

const ROWS_IN_CHUNK = 64;

/**
 * Groups rows so that the browser lays out only those in sight.
 * @param {HTMLElement[]} rows
 */
export function chunked(rows) {
  const chunks = [];
  for (let start = 0; start < rows.length; start += ROWS_IN_CHUNK) {
    const chunk = make("div.chunk", ...rows.slice(start, start + ROWS_IN_CHUNK));
    chunk.style.setProperty("--rows", `${chunk.childElementCount}`);
    chunks.push(chunk);
  }
  return chunks;
}

/**
 * Scrolls the element's own pane, if the element is out of sight.
 * @param {Element | null} element
 */
export function reveal(element) {
  const frame = element?.closest(".scroll");
  if (!element || !frame) return;
  const [inner, outer] = [element.getBoundingClientRect(), frame.getBoundingClientRect()];
  if (inner.top < outer.top + inner.height || inner.bottom > outer.bottom - inner.height) {
    frame.scrollTop += inner.top - outer.top - outer.height / 3;
  }
  if (element.closest(".drawing") && (inner.left < outer.left || inner.right > outer.right)) {
    frame.scrollLeft += (inner.left + inner.right - outer.left - outer.right) / 2;
  }
}

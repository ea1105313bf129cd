// Finds and builds elements. Strings become text nodes, never markup.

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

export function make(tag: string, text: string, className = ""): HTMLElement {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

export function button(text: string, action: () => void, className = ""): HTMLElement {
  const element = make("button", text, className);
  element.addEventListener("click", action);
  return element;
}

/** A sentence, with what it has in backticks as code. */
export function prose(text: string): (string | HTMLElement)[] {
  return text.split("`").map((part, at) => (at % 2 ? make("code", part) : part));
}

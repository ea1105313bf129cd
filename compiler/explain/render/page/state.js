// The data, and what the reader has chosen. The address keeps the choice, so that it can be linked.

/** @type {Page} */
export let page;
/** @type {Explained[]} */
export let functions;
/** @type {Map<number, Remark[]>} */
export let remarksByLine;

/** @param {string} json */
export function load(json) {
  page = JSON.parse(json);
  functions = page.explanation.functions;
  remarksByLine = Map.groupBy(page.explanation.remarks, (it) => it.line);
}

export const state = {
  /** An index into `functions`. */
  subject: 0,
  view: "code",
  /** Zero for none. */
  line: 0,
  /** The pass, round or step that the view is at, or -1 for where it opens. */
  step: -1,
};

/**
 * The index of the function that holds a line, or -1.
 * @param {number} line
 */
export function functionAt(line) {
  return functions.findIndex(
    (it, at) => it.line !== null && it.line <= line && line <= (page.code[at].last_line ?? 0),
  );
}

/** @param {string} fragment */
export function readAddress(fragment) {
  const address = new URLSearchParams(fragment);
  const line = Number.parseInt(address.get("line") ?? `${page.line}`, 10);
  const step = Number.parseInt(address.get("step") ?? "", 10);
  const named = functions.findIndex((it) => it.name === address.get("function"));
  state.line = line >= 1 && line <= page.source.length ? line : 0;
  state.subject = named >= 0 ? named : Math.max(functionAt(state.line), 0);
  state.view = address.get("view") ?? "code";
  state.step = step >= 0 ? step : -1;
}

export function writeAddress() {
  const address = new URLSearchParams({ view: state.view });
  if (functions.length > 0) address.set("function", functions[state.subject].name);
  if (state.line > 0) address.set("line", `${state.line}`);
  if (state.step >= 0) address.set("step", `${state.step}`);
  history.replaceState(null, "", `#${address}`);
  document.dispatchEvent(new CustomEvent("moved", { detail: `${address}` }));
}

/**
 * Asks the page to show something else.
 * @param {Partial<typeof state>} change
 */
export function go(change) {
  document.dispatchEvent(new CustomEvent("go", { detail: change }));
}

// Puts the page together, and turns the pointer and the keys into changes of state.
//
// In a frame named `beside-editor`, the page leaves the source to its parent. That sends the
// document the events `replace` with other data and `choose` with a line, and hears `moved` and `lit`.

import { effectsView } from "./calls.js";
import { codeView } from "./code.js";
import { availableView, livenessView } from "./dataflow.js";
import { button, byId, make, pane, prose } from "./dom.js";
import { light, linesUnder, showChosen } from "./links.js";
import { registersView } from "./registers.js";
import { drawRemarks, drawSource } from "./source.js";
import {
  functionAt,
  functions,
  go,
  load,
  page,
  readAddress,
  state,
  writeAddress,
} from "./state.js";

/** @type {Record<string, (root: HTMLElement, it: Explained) => View | null>} */
const VIEWS = {
  code: (root) => codeView(root),
  liveness: (root, it) => it.liveness && livenessView(root, it.liveness),
  available: (root, it) => it.available && availableView(root, it.available),
  effects: (root, it) => it.effects && effectsView(root, it.effects),
  registers: (root, it) => it.registers && registersView(root, it.registers),
};

const isBesideEditor = window.name === "beside-editor";
const chooser = /** @type {HTMLSelectElement} */ (byId("function"));
/** @type {View | null} */
let shownView = null;

function drawView() {
  const [root, subject] = [byId("view"), functions[state.subject]];
  if (!Object.hasOwn(VIEWS, state.view)) state.view = "code";
  root.replaceChildren();
  root.className = "";
  shownView = subject ? VIEWS[state.view](root, subject) : null;
  const notes = subject?.notes ?? ["the file defines no function"];
  if (!shownView) {
    const reasons = notes.length ? notes : ["`--show` left this topic out"];
    root.append(pane("Nothing to show", ...reasons.map((it) => make("p.hint", prose(it)))));
  }
  chooser.selectedIndex = state.subject;
  for (const tab of byId("views").children) tab.ariaCurrent = `${tab.textContent === state.view}`;
}

/** @param {Partial<typeof state>} change */
function update(change) {
  const { subject = state.subject, view = state.view, line = state.line, step } = change;
  const isElsewhere = subject !== state.subject || view !== state.view || step !== undefined;
  const redraws = isElsewhere || shownView?.misses?.(line);
  Object.assign(state, { subject, view, line });
  if (isElsewhere) state.step = step ?? -1;
  if (redraws) drawView();
  drawRemarks();
  showChosen();
  writeAddress();
}

/** @param {number} wanted A line of the source. Its function comes with it. */
function chooseLine(wanted) {
  const line = Math.max(1, Math.min(wanted, page.source.length));
  go({ line, subject: functionAt(line) >= 0 ? functionAt(line) : state.subject });
}

/** @param {number} subject */
function chooseFunction(subject) {
  if (subject in functions) go({ subject, line: functions[subject].line ?? 0 });
}

function switchTheme() {
  // A frame follows the scheme of its parent.
  const { style } = (isBesideEditor ? parent : window).document.documentElement;
  const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  style.colorScheme = (style.colorScheme || preferred) === "dark" ? "light" : "dark";
}

/** @param {number} by */
function moveLine(by) {
  chooseLine(state.line ? state.line + by : (functions[state.subject]?.line ?? 1));
}

/** @type {Record<string, () => void>} */
const KEYS = {
  ArrowUp: () => moveLine(-1),
  ArrowDown: () => moveLine(1),
  ArrowLeft: () => shownView?.step?.(-1),
  ArrowRight: () => shownView?.step?.(1),
  Home: () => shownView?.step?.(-Infinity),
  End: () => shownView?.step?.(Infinity),
  "[": () => chooseFunction(state.subject - 1),
  "]": () => chooseFunction(state.subject + 1),
  t: switchTheme,
  ...Object.fromEntries(Object.keys(VIEWS).map((view, at) => [at + 1, () => go({ view })])),
};

/** @param {KeyboardEvent} event */
function press(event) {
  // The list of functions has its own use for keys, and so has a pane that the reader tabbed to.
  const owner = event.key.startsWith("Arrow") ? "select, .scroll:focus-visible" : "select";
  const isTaken = event.target instanceof Element && event.target.matches(owner);
  if (isTaken || event.ctrlKey || event.metaKey || event.altKey || !KEYS[event.key]) return;
  event.preventDefault();
  KEYS[event.key]();
}

/** @param {string} fragment */
function followAddress(fragment) {
  readAddress(fragment);
  update({ ...state });
}

/** @param {{ json: string, fragment: string }} data */
function show({ json, fragment }) {
  load(json);
  const { file, target, level } = page.explanation;
  document.title = `${file}: kempe explain`;
  byId("file").textContent = file;
  byId("setting").textContent = `${target} -O${level}`;
  chooser.replaceChildren();
  for (const { name } of functions) chooser.append(make("option", name));
  if (!isBesideEditor) drawSource();
  followAddress(fragment);
}

function start() {
  if (isBesideEditor) document.body.className = window.name;
  byId("views").append(...Object.keys(VIEWS).map((view) => button(view, () => go({ view }))));

  chooser.addEventListener("change", () => chooseFunction(chooser.selectedIndex));
  byId("theme").addEventListener("click", switchTheme);
  byId("source").addEventListener("click", (event) => linesUnder(event).forEach(chooseLine));
  byId("view").addEventListener("click", (event) => {
    const [line] = linesUnder(event);
    if (line) go({ line });
  });
  document.addEventListener("mouseover", (event) => light("hot", linesUnder(event)));
  document.addEventListener("keydown", press);
  for (const [name, action] of Object.entries({ go: update, choose: chooseLine, replace: show })) {
    document.addEventListener(name, (event) => action(/** @type {CustomEvent} */ (event).detail));
  }
  window.addEventListener("hashchange", () => followAddress(location.hash.slice(1)));
  show({ json: byId("data").textContent ?? "", fragment: location.hash.slice(1) });
}

start();

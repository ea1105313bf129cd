// Ties the controls, the editor and the explanation to one state, which the address holds.

import { Compiler } from "./compiler";
import { Editor } from "./editor";
import { button, byId, prose } from "./elements";
import { Explanation } from "./explanation";
import type { Diagnostic, Request } from "./protocol";
import { run } from "./running";
import { fromFragment, type State, toFragment } from "./state";
import { exampleOf, TOUR } from "./tour";

/** An explanation that takes longer than this is given up for the next. */
const PATIENCE_MS = 2000;
/** After this long without a change, the page gets its other functions. */
const REST_MS = 300;
/** Browsers limit how often the address may change. */
const ADDRESS_DELAY_MS = 400;
const CHOICES = ["language", "target", "level"] as const;
const FIELDS = ["registers", "input"] as const;

const state: State = { ...TOUR[0].state };
const [explainer, linker] = [new Compiler(), new Compiler()];
const strict = byId<HTMLInputElement>("strict");
let isExplaining = false;
let isOutdated = false;
/** The page has only the function in sight. */
let isPartial = false;
let rest: number | undefined;
let patience: number | undefined;
let addressTimer: number | undefined;

const editor = new Editor(byId("editor"), {
  edited: (source) => change({ source }),
  moved: chooseLine,
  run: runProgram,
});
const explanation = new Explanation(byId("explanation"), {
  moved(fragment): void {
    const view = new URLSearchParams(fragment);
    // Such a page names its only function, wherever the cursor has gone.
    if (isPartial) view.delete("function");
    change({ view: `${view}` });
  },
  lit: (name, lines) => editor.light(name, lines),
});

function request(action: Request["action"]): Request {
  const { language, source, target, level, input } = state;
  const registers = Math.max(0, Math.min(Number.parseInt(state.registers, 10) || 0, 64));
  const [file, now] = [`main.${language}`, Math.floor(Date.now() / 1000)];
  return {
    action,
    file,
    source: source.toWellFormed(),
    target,
    level,
    registers,
    input: input.toWellFormed(),
    strict: !!state.strict,
    now,
  };
}

function change(changes: Partial<State>): void {
  Object.assign(state, changes);
  clearTimeout(addressTimer);
  addressTimer = setTimeout(writeAddress, ADDRESS_DELAY_MS);
  if (["source", "registers", ...CHOICES].some((key) => key in changes)) explain();
}

async function writeAddress(): Promise<void> {
  history.replaceState(null, "", `#${await toFragment(state)}`);
}

function chooseLine(line: number): void {
  const view = new URLSearchParams(state.view);
  if (view.get("line") === `${line}`) return;
  view.delete("function");
  view.set("line", `${line}`);
  change({ view: `${view}` });
  if (!isExplaining) explanation.choose(line);
}

/** The line whose function is all that the reader sees, if there is one. */
function lineInSight(): number | undefined {
  const view = new URLSearchParams(state.view);
  const line = Number.parseInt(view.get("line") ?? "", 10);
  return view.get("view") !== "effects" && line > 0 && line < 1 << 30 ? line : undefined;
}

/**
 * Changes that come while the compiler works are taken together, as soon as it is free. The
 * function in sight comes first, since that takes half the time.
 */
async function explain(isWhole = false): Promise<void> {
  isOutdated = true;
  clearTimeout(rest);
  if (isExplaining) {
    patience ??= setTimeout(() => explainer.stop(), PATIENCE_MS);
    return;
  }
  isExplaining = true;
  byId("explanation").ariaBusy = "true";
  // Lets the changes of one event gather.
  await null;
  let line = isWhole ? undefined : lineInSight();
  for (;;) {
    clearTimeout(patience);
    [isOutdated, patience] = [false, undefined];
    const { result, diagnostics } = await explainer.ask({ ...request("explain"), line });
    const needsWhole = line !== undefined && !result;
    if (!isOutdated && !needsWhole) {
      isPartial = line !== undefined;
      showDiagnostics(diagnostics);
      if (result) await explanation.show(result, state.view);
      explanation.markStale(!result);
      if (!isOutdated) break;
    }
    line = isOutdated ? lineInSight() : undefined;
  }
  isExplaining = false;
  if (isPartial) rest = setTimeout(() => explain(true), REST_MS);
  else byId("explanation").ariaBusy = "false";
}

function showDiagnostics(diagnostics: Diagnostic[]): void {
  editor.underline(diagnostics);
  const entry = ({ text, place, is_error }: Diagnostic): HTMLElement =>
    button(text, () => place && editor.goTo(place), is_error ? "error" : "");
  byId("messages").replaceChildren(...diagnostics.map(entry));
  byId("messages").hidden = diagnostics.length === 0;
}

async function runProgram(): Promise<void> {
  const { source } = state;
  const mistakes = await run(request("run"));
  if (mistakes.length > 0 && source === state.source) editor.underline(mistakes);
}

async function download(): Promise<void> {
  const { result, diagnostics } = await linker.ask(request("link"));
  if (diagnostics.length > 0) showDiagnostics(diagnostics);
  if (!result) return;
  const href = URL.createObjectURL(new Blob([result], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: `${state.target}.elf` }).click();
  URL.revokeObjectURL(href);
}

async function copyLink(): Promise<void> {
  await writeAddress();
  try {
    await navigator.clipboard.writeText(location.href);
    byId("status").textContent = "The link is copied";
  } catch {
    byId("status").textContent = "Copy the link from the address bar";
  }
}

/** Replaces the whole state. A choice that the controls lack becomes their first. */
function open(wanted: State): void {
  Object.assign(state, wanted);
  for (const key of CHOICES) {
    const choice = byId<HTMLSelectElement>(key);
    choice.value = wanted[key];
    choice.selectedIndex = Math.max(choice.selectedIndex, 0);
    state[key] = choice.value;
  }
  for (const key of FIELDS) byId<HTMLInputElement>(key).value = wanted[key];
  strict.checked = !!wanted.strict;
  for (const tab of byId("stops").querySelectorAll("button"))
    tab.ariaCurrent = `${tab.textContent === wanted.stop}`;
  const lesson = TOUR.find((it) => it.state.stop === wanted.stop)?.lesson;
  byId("lesson").replaceChildren(...(lesson ? prose(lesson) : []));
  byId("output").replaceChildren();
  byId("status").textContent = "";
  editor.setLanguage(state.language);
  editor.setSource(wanted.source);
  explain();
}

async function followAddress(): Promise<void> {
  try {
    open(location.hash ? await fromFragment(location.hash.slice(1)) : TOUR[0].state);
  } catch {
    open(TOUR[0].state);
    byId("status").textContent = "The link is damaged, so this is the tour";
  }
}

function chooseLanguage(language: string): void {
  const isExample = TOUR.some((it) => it.state.source === state.source);
  if (isExample) open(exampleOf(language).state);
  editor.setLanguage(language);
}

for (const key of [...CHOICES, ...FIELDS]) {
  const control = byId<HTMLInputElement>(key);
  control.addEventListener("input", () => change({ [key]: control.value }));
}
byId("language").addEventListener("input", () => chooseLanguage(state.language));
strict.addEventListener("input", () => change({ strict: strict.checked ? "on" : "" }));
// The control of the language leads to the other stops.
for (const { state: stop } of TOUR.filter((it) => it.state.language === "c")) {
  byId("stops").append(button(stop.stop, () => open(stop)));
}
byId("run").addEventListener("click", runProgram);
byId("download").addEventListener("click", download);
byId("copy").addEventListener("click", copyLink);
window.addEventListener("hashchange", followAddress);
followAddress();

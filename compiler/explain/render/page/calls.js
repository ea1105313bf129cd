// The call graph, and the chosen function's summary.

import { button, linked, make, pane, prose, table } from "./dom.js";
import { drawGraph, edgesAmong, neighbourhood } from "./graph.js";
import { light } from "./links.js";
import { functions, go, state } from "./state.js";

/** Of a larger graph, only the function's callers and callees are shown. */
const MAX_FUNCTIONS = 24;
/** A node names this many globals. The table has all. */
const MAX_GLOBALS = 4;
const POINTER = "(pointer)";

/** @type {Record<string, string>} */
const DEEDS = {
  changes: "change",
  reads: "read",
  "stores-through-pointer": "store through a pointer",
  "loads-through-pointer": "load through a pointer",
  "calls-through-pointer": "call through a pointer",
  "calls-unknown": "call unknown code",
  acts: "do input or output",
  loops: "run for ever",
};

/**
 * @param {HTMLElement} root
 * @param {Effects} effects
 * @returns {View}
 */
export function effectsView(root, { summary }) {
  const { names, edges } = callGraph();
  const isPart = names.length > MAX_FUNCTIONS;
  const shown = isPart ? neighbourhood(state.subject, edges, MAX_FUNCTIONS, 1) : [...names.keys()];
  const near = edges.filter((it) => !isPart || [it.from, it.to].includes(state.subject));
  const drawn = edgesAmong(shown, near);

  const [frame, sheet] = [make("div.scroll"), make("div.scroll")];
  const part = isPart ? `: ${shown.length} of ${names.length} functions, around this one` : "";
  root.classList.add("stacked");
  root.append(
    pane(`Call graph, as written${part}`, frame),
    pane(`What a call of ${names[state.subject]} may do`, sheet),
  );
  const nodes = shown.map((id) => functionNode(names[id], id));
  const arrows = drawGraph(frame, nodes, drawn);

  /** @param {Link[]} chain */
  function trace(chain) {
    const path = chain.map((link) => shown.indexOf(names.indexOf(link.function)));
    for (const [at, { from, to }] of drawn.entries()) {
      const isOn = path.some((node, step) => node === from && path[step + 1] === to);
      arrows[at].classList.toggle("active", isOn);
    }
    const lines = chain.flatMap((link) => link.line ?? []);
    light("cited", lines);
  }
  const rows = summary.map(({ kind, global, chain, reason }) => {
    const object = ["changes", "reads"].includes(kind) && make("code", global ?? "any global");
    const row = make("tr", make("td", `${DEEDS[kind]} `, object), make("td", prose(reason)));
    row.tabIndex = 0;
    for (const it of ["mouseenter", "focus"]) row.addEventListener(it, () => trace(chain));
    for (const it of ["mouseleave", "blur"]) row.addEventListener(it, () => trace([]));
    return linked(row, chain.at(-1)?.line ?? null);
  });
  const nothing = make("p.hint", "It changes and reads no memory but its own.");
  sheet.append(rows.length ? table(["It may", "because"], rows) : nothing);
  return {};
}

/** The explained functions keep their indices. Those that they only call come after them. */
function callGraph() {
  const ids = new Map(functions.map((it, id) => [it.name, id]));
  /** @param {string} name */
  function idOf(name) {
    const id = ids.get(name) ?? ids.size;
    ids.set(name, id);
    return id;
  }
  /** @type {Edge[]} */
  const edges = functions.flatMap(({ effects }, from) => {
    const callees = effects?.calls.map((it) => it.function) ?? [];
    if (
      effects?.summary.some((it) => it.kind === "calls-through-pointer" && it.chain.length === 1)
    ) {
      callees.push(POINTER);
    }
    return callees.map((name) => ({ from, to: idOf(name) }));
  });
  for (const [to, { effects }] of functions.entries()) {
    if (effects?.address_taken && ids.has(POINTER)) edges.push({ from: idOf(POINTER), to });
  }
  return { names: [...ids.keys()], edges };
}

/**
 * @param {string} name
 * @param {number} id
 */
function functionNode(name, id) {
  if (id >= functions.length) return make("div.node.callee.foreign", name);
  const { effects, line } = functions[id];
  const footprints = [
    ["MOD", "changes", "stores-through-pointer"],
    ["REF", "reads", "loads-through-pointer"],
  ].map(([title, direct, indirect]) => {
    const entries = effects?.summary ?? [];
    const all = entries.filter((it) => it.kind === direct).map((it) => it.global ?? "any global");
    const members = all.slice(0, MAX_GLOBALS);
    if (all.length > MAX_GLOBALS) members.push("…");
    if (entries.some((it) => it.kind === indirect)) members.push("*pointer");
    return make("div.end", make("b", title), members.join(", ") || "∅");
  });
  const choose = button(name, () => go({ subject: id, line: line ?? 0 }));
  const node = make("div.node.callee", linked(choose, line), ...footprints);
  node.classList.toggle("active", id === state.subject);
  return node;
}

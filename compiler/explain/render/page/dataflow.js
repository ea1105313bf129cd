// A dataflow problem on the control-flow graph and as a table, round by round.

import { linked, make, pane, table } from "./dom.js";
import { drawGraph, edgesAmong, neighbourhood } from "./graph.js";
import { functions, state } from "./state.js";
import { stepper } from "./stepper.js";

/**
 * @typedef {object} Problem
 * @property {string} title
 * @property {string[]} equations
 * @property {string} guess The solver's start, in words.
 * @property {[string, string[][]][]} local The sets that depend on one block alone, by name.
 * @property {Flow[][]} rounds The last is the solution.
 * @property {Flow[]} faint
 * @property {Mark[]} marks
 */

/** Of a function with more blocks, only those around the chosen line are shown. */
const MAX_BLOCKS = 48;
/** A set shows this many members in the graph. The table has all. */
const MAX_MEMBERS = 12;

/**
 * @param {HTMLElement} root
 * @param {Liveness} liveness
 */
export function livenessView(root, { blocks, rounds, marks }) {
  return dataflowView(root, {
    title: "Live variables",
    equations: ["IN = USE ∪ (OUT − DEF)", "OUT = ∪ IN of the successors"],
    guess: "Every set starts empty.",
    local: [
      ["USE", blocks.map((it) => it.use)],
      ["DEF", blocks.map((it) => it.def)],
    ],
    rounds: rounds.length ? rounds : [blocks],
    faint: blocks.map((it) => it.faint),
    marks,
  });
}

/**
 * @param {HTMLElement} root
 * @param {Available} available
 */
export function availableView(root, { blocks, rounds }) {
  return dataflowView(root, {
    title: "Available expressions",
    equations: ["OUT = GEN ∪ (IN − KILL)", "IN = ∩ OUT of the predecessors"],
    guess: "Each OUT but the entry's starts with all that its block does not kill.",
    local: [
      ["GEN", blocks.map((it) => it.gen)],
      ["KILL", blocks.map((it) => it.kill)],
    ],
    rounds: rounds.length ? rounds : [blocks],
    faint: [],
    marks: [],
  });
}

/**
 * @param {HTMLElement} root
 * @param {Problem} problem
 * @returns {View}
 */
function dataflowView(root, problem) {
  const { blocks } = functions[state.subject];
  const edges = blocks.flatMap(({ successors, statements }, from) => {
    const isBranch = successors.length === 2 && statements.at(-1)?.text.startsWith("if ");
    return successors.map((to, at) => ({ from, to, label: isBranch ? "TF"[at] : "" }));
  });
  const blockAt = (/** @type {number} */ line) =>
    blocks.findIndex((block) => block.statements.some((it) => it.line === line));
  const isPart = blocks.length > MAX_BLOCKS;
  const shown = isPart
    ? neighbourhood(Math.max(blockAt(state.line), 0), edges, MAX_BLOCKS / 2)
    : [...blocks.keys()];

  const [frame, sheet] = [make("div.scroll"), make("div.scroll")];
  const part = isPart ? `: ${shown.length} of ${blocks.length} blocks, around the line` : "";
  const graph = pane(`Control flow, as written${part}`, frame);
  const equations = make("p.equations", ...problem.equations.map((it) => make("code", it)));
  const sets = pane(problem.title, equations, sheet);
  graph.classList.add("wide");
  root.append(graph, sets);
  sheet.append(setTable(problem, shown));
  if (problem.faint.some((it) => it.in.length + it.out.length > 0)) {
    sheet.append(
      make("p.hint", make("span.faint", "Underlined"), ": live, but not strongly live."),
    );
  }

  const last = problem.rounds.length - 1;
  const { element, step } = stepper("round", last, (round) => {
    showRound(root, round);
    if (round === last) return ["The solution: another round changes nothing."];
    return [round === 0 ? problem.guess : "The sets that this round changed are marked."];
  });
  equations.before(element);
  const nodes = shown.map((id) => blockNode(problem, blocks[id], id));
  drawGraph(frame, nodes, edgesAmong(shown, edges));
  step(0);
  return { step, misses: (line) => blockAt(line) >= 0 && !shown.includes(blockAt(line)) };
}

/**
 * @param {HTMLElement} root
 * @param {number} round
 */
function showRound(root, round) {
  for (const stack of root.querySelectorAll(".rounds")) {
    for (const [at, it] of [...stack.children].entries()) it.classList.toggle("now", at === round);
  }
}

/**
 * @param {string[]} members
 * @param {number} limit
 * @param {string[]} faint
 */
function memberSet(members, limit, faint = []) {
  const shown = members.slice(0, limit).map((it) => make(faint.includes(it) ? "i.faint" : "i", it));
  if (members.length > limit) shown.push(make("i.more", `${members.length - limit} more`));
  const items = shown.flatMap((it) => [", ", it]).slice(1);
  return members.length ? make("span.set", "{", ...items, "}") : make("span.set.empty", "∅");
}

/**
 * One set in all its rounds, on top of each other, so that stepping moves nothing.
 * @param {Problem} problem
 * @param {number} block
 * @param {"in" | "out"} end
 * @param {number} limit
 */
function roundStack({ rounds, faint }, block, end, limit) {
  const { statements } = functions[state.subject].blocks[block];
  const words = new Set(statements.flatMap((it) => it.text.split(/[^\w']+/)));
  const versions = rounds.map((flows, round) => {
    const members = flows[block][end];
    // A set that is cut short starts with what its block mentions.
    const rank = (/** @type {string} */ it) => (members.length > limit && words.has(it) ? 0 : 1);
    const ordered = members.toSorted((a, b) => rank(a) - rank(b));
    const set = memberSet(ordered, limit, round === rounds.length - 1 ? faint[block]?.[end] : []);
    set.classList.toggle(
      "changed",
      round > 0 && `${members}` !== `${rounds[round - 1][block][end]}`,
    );
    return make("span", set);
  });
  return make("span.rounds", ...versions);
}

/**
 * @param {Problem} problem
 * @param {number[]} shown
 */
function setTable(problem, shown) {
  const rows = shown.map((id) => {
    const local = problem.local.map(([, sets]) => memberSet(sets[id], Infinity));
    const ends = [
      roundStack(problem, id, "in", Infinity),
      roundStack(problem, id, "out", Infinity),
    ];
    return make("tr", make("th", `b${id}`), ...[...local, ...ends].map((it) => make("td", it)));
  });
  return table(["", ...problem.local.map(([name]) => name), "IN", "OUT"], rows);
}

/**
 * @param {Problem} problem
 * @param {Block} block
 * @param {number} id
 */
function blockNode(problem, block, id) {
  const marks = problem.marks.filter((it) => it.block === id);
  const statements = block.statements.map(({ text, line }, at) => {
    const here = marks.filter((it) => it.position === at + 1);
    const tags = [false, true].map((live) => {
      const names = here.filter((it) => it.live === live).map((it) => it.variable);
      const word = live ? "live" : "dead";
      return names.length > 0 && make(`span.mark.${word}`, `${word} ${names.join(", ")}`);
    });
    return linked(make("div.statement", make("span", text), ...tags), line);
  });
  const end = (/** @type {"in" | "out"} */ it) => [
    make("b", it.toUpperCase()),
    roundStack(problem, id, it, MAX_MEMBERS),
  ];
  return make(
    "div.node.block",
    make("div.end", ...end("in"), make("span.name", `b${id}`)),
    ...statements,
    make("div.end", ...end("out")),
  );
}

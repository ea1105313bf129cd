// Register allocation: live ranges beside the interference graph.

import { palette } from "./colours.js";
import { button, make, pane } from "./dom.js";
import { drawInterference } from "./interference.js";
import { showChosen } from "./links.js";
import { drawRanges, overlap } from "./ranges.js";
import { state } from "./state.js";

/** A function with more nodes or instructions is shown in parts that stay within these. */
const MAX_NODES = 32;
const MAX_INSTRUCTIONS = 160;
/** A part starts this many instructions before the chosen line. */
const LEAD = 4;

/**
 * @param {HTMLElement} root
 * @param {Registers} registers
 * @returns {View}
 */
export function registersView(root, registers) {
  const { instructions, nodes } = registers;
  const isWhole = nodes.length <= MAX_NODES && instructions.length <= MAX_INSTRUCTIONS;
  const firstOf = (/** @type {number} */ line) => instructions.findIndex((it) => it.line === line);
  /** @type {View} */
  const view = {};

  /** @param {number} wanted The first instruction. */
  function showFrom(wanted) {
    const first = Math.max(wanted, 0);
    const end = isWhole ? instructions.length : endOfPart(registers, first);
    const points = { start: 2 * first, end: 2 * end };
    const shown = [...nodes.keys()]
      .filter((id) => isWhole || nodes[id].range.some((it) => overlap(it, points)))
      .sort((a, b) => (nodes[a].range[0]?.start ?? 0) - (nodes[b].range[0]?.start ?? 0))
      .slice(0, 2 * MAX_NODES);
    const pager = make(
      "p.pager",
      `Instructions ${first} to ${end - 1} of ${instructions.length}, and their values`,
      first > 0 && button("Earlier", () => showFrom(first - (end - first))),
      end < instructions.length && button("Later", () => showFrom(end)),
    );
    const [bars, frame] = [make("div.scroll", drawRanges(registers, points)), make("div.scroll")];
    const ranges = pane("Live ranges and pressure", !isWhole && pager, bars);
    ranges.classList.add("wide");
    root.replaceChildren(ranges, pane("Interference graph", frame, variableList(registers)));
    view.step = drawInterference(frame, registers, shown);
    view.misses = (line) =>
      firstOf(line) >= 0 && !instructions.slice(first, end).some((it) => it.line === line);
    showChosen();
  }

  showFrom(isWhole ? 0 : firstOf(state.line) - LEAD);
  return view;
}

/**
 * @param {Registers} registers
 * @param {number} first
 */
function endOfPart({ instructions, nodes }, first) {
  const entries = nodes
    .flatMap((node) => node.range.find((it) => it.end > 2 * first)?.start ?? [])
    .sort((a, b) => a - b);
  const full = Math.max(Math.floor((entries[MAX_NODES] ?? Infinity) / 2), first + 4 * LEAD);
  return Math.min(full, first + MAX_INSTRUCTIONS, instructions.length);
}

/** @param {Registers} registers */
function variableList(registers) {
  const colour = palette(registers);
  const items = registers.variables.map(({ name, locations }) => {
    const homes = locations.map((it) => make(["b", ...colour(it)].join("."), it));
    return make("span", make("code", name), ...(homes.length ? homes : ["optimized away"]));
  });
  return items.length > 0 && make("div.variables", ...items);
}

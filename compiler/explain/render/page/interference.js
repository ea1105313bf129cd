// The interference graph, replayed through the allocator's steps.

import { palette } from "./colours.js";
import { make, place, prose, shape } from "./dom.js";
import { fit } from "./graph.js";
import { stepper } from "./stepper.js";

/** In pixels: the least radius of the ring, each node's share of it, and the room around it. */
const RING = { radius: 110, arc: 44, across: 54, down: 32 };
/** The ring is this much taller than wide, as its pane is. */
const STRETCH = 1.4;
/** Edges bend this far towards the middle, so that none passes under a node on the ring. */
const BEND = 0.3;

/**
 * @param {HTMLElement} frame
 * @param {Registers} registers
 * @param {number[]} shown The nodes to draw, in their order on the ring.
 */
export function drawInterference(frame, registers, shown) {
  const isWhole = shown.length === registers.nodes.length;
  const steps = registers.steps.filter((it) => isWhole || it.nodes.some((n) => shown.includes(n)));
  const edges = registers.edges.filter((edge) => edge.every((node) => shown.includes(node)));
  const colour = palette(registers);

  const radius = Math.max(RING.radius, (shown.length * RING.arc) / (2 * Math.PI));
  const [width, height] = [2 * (radius + RING.across), 2 * (STRETCH * radius + RING.down)];
  /** @param {number} turn A fraction of the way round. */
  function onRing(turn) {
    const even = 2 * Math.PI * turn;
    // Nodes are wider than tall, so they need more room at the top and the bottom.
    const angle = even + 0.12 * Math.sin(2 * even);
    const [x, y] = [radius * Math.sin(angle), -STRETCH * radius * Math.cos(angle)];
    return { x: width / 2 + x, y: height / 2 + y };
  }
  const [drawing, stackLine] = [make("div.drawing"), make("p.stack")];
  frame.append(drawing);
  frame.after(stackLine);

  const control = stepper("step", steps.length, (count) => {
    const { leader, stack, assigned } = replay(steps.slice(0, count), shown);
    const current = count < steps.length ? steps[count - 1] : undefined;
    const active = current?.nodes.map(leader) ?? [];
    const groups = Map.groupBy(shown, leader);
    const leaders = [...groups.keys()];
    const position = (/** @type {number} */ id) => onRing(leaders.indexOf(id) / leaders.length);
    const canvas = shape("svg", { width, height });
    /** @type {(ends: number[], kind: string) => void} */
    const join = (ends, kind) => {
      const [from, to] = ends.map(position);
      const x = ((1 - BEND) * (from.x + to.x) + BEND * width) / 2;
      const y = ((1 - BEND) * (from.y + to.y) + BEND * height) / 2;
      const d = `M${from.x},${from.y} Q${x},${y} ${to.x},${to.y}`;
      canvas.append(shape("path", { d, class: `edge ${kind}` }));
    };
    const merged = edges.map((edge) => edge.map(leader).sort());
    for (const [ends] of Map.groupBy(merged, String).values()) {
      const isActive = ends.some((it) => active.includes(it));
      const isGone = ends.some((it) => stack.includes(it) && !active.includes(it));
      join(ends, isGone ? "gone" : isActive ? "active" : "");
    }
    if (current?.action === "refuse" && active.every((it) => shown.includes(it))) {
      join(active, "move");
    }

    const nodes = [...groups].map(([id, members]) => {
      const register = count === steps.length ? registers.nodes[id].register : assigned.get(id);
      const names = members.map((it) => registers.nodes[it].name).join(", ");
      const colourName = register === undefined ? null : make("b", register ?? "none");
      const node = make("div.value", make("span", names), colourName);
      node.title = names;
      if (register) node.classList.add(...colour(register));
      node.classList.toggle("gone", stack.includes(id));
      node.classList.toggle("active", active.includes(id));
      return place(node, position(id));
    });
    drawing.replaceChildren(canvas, ...nodes);
    const stacked = stack.map((it) => make("code", registers.nodes[it].name));
    stackLine.replaceChildren(make("b", "Stack"), ...(stacked.length ? stacked : ["empty"]));

    if (!current) {
      return [count === steps.length ? "The colouring is done." : "Neighbours are live at once."];
    }
    const phase = ["merge", "refuse"].includes(current.action) ? "coalesce" : current.action;
    return [make("span.kind", phase), prose(current.message)];
  });
  frame.before(control.element);
  fit(drawing, frame, width, height);
  return control.step;
}

/**
 * The allocator's state after some steps.
 * @param {Step[]} steps
 * @param {number[]} shown
 */
function replay(steps, shown) {
  /** @type {Map<number, number>} */
  const mergedInto = new Map();
  /** @type {Map<number, string | null>} */
  const assigned = new Map();
  /** @type {number[]} */
  let stack = [];
  for (const { action, nodes, register } of steps) {
    if (action === "coalesce" && shown.includes(nodes[0])) mergedInto.set(nodes[1], nodes[0]);
    if (action === "simplify") stack.push(nodes[0]);
    if (action === "select") {
      stack = stack.filter((it) => it !== nodes[0]);
      assigned.set(nodes[0], register);
    }
  }
  /** @type {(node: number) => number} */
  const leader = (node) => {
    const next = mergedInto.get(node);
    return next === undefined ? node : leader(next);
  };
  return { leader, stack, assigned };
}

// Draws a directed graph whose nodes are elements.

import { make, place, shape } from "./dom.js";
import { layOut } from "./layout.js";

/** A drawing is scaled to fit its pane, within these bounds. */
const ZOOM = { least: 0.75, most: 1.3 };

/**
 * @param {HTMLElement} frame It must be in the document, so that the nodes can be measured.
 * @param {HTMLElement[]} nodes
 * @param {Edge[]} edges
 * @returns {SVGElement[]} The arrow of each edge.
 */
export function drawGraph(frame, nodes, edges) {
  const drawing = make("div.drawing", ...nodes);
  frame.append(drawing);
  // Widths come rounded, and text that lacks half a pixel would wrap.
  const sizes = nodes.map((it) => ({ width: it.offsetWidth + 1, height: it.offsetHeight }));
  const { boxes, routes, bounds } = layOut(sizes, edges);
  for (const [at, { x, y, width }] of boxes.entries()) {
    place(nodes[at], { x: x - bounds.x, y: y - bounds.y, width });
  }

  const { x, y, width, height } = bounds;
  const canvas = shape("svg", { viewBox: `${x} ${y} ${width} ${height}`, width, height });
  const head = shape("marker", {
    id: "head",
    refX: 8,
    refY: 4,
    markerWidth: 8,
    markerHeight: 8,
    markerUnits: "userSpaceOnUse",
    orient: "auto",
  });
  head.append(shape("path", { d: "M0,0 L8,4 L0,8 z" }));
  const arrows = routes.map((it) =>
    shape("path", { d: it.path, class: it.isBack ? "arrow back" : "arrow" }),
  );
  canvas.append(head, ...arrows);
  for (const [at, { label }] of edges.entries()) {
    if (!label) continue;
    const text = shape("text", { x: routes[at].x, y: routes[at].y + 12 });
    text.append(label);
    canvas.append(text);
  }
  drawing.prepend(canvas);
  fit(drawing, frame, width, height);
  return arrows;
}

/**
 * @param {HTMLElement} drawing
 * @param {HTMLElement} frame
 * @param {number} width
 * @param {number} height
 */
export function fit(drawing, frame, width, height) {
  place(drawing, { width, height });
  const resize = () => {
    const room = Math.min((frame.offsetWidth - 16) / width, (frame.offsetHeight - 16) / height);
    drawing.style.zoom = `${Math.max(ZOOM.least, Math.min(room, ZOOM.most))}`;
  };
  resize();
  new ResizeObserver(resize).observe(frame, { box: "border-box" });
}

/**
 * The nodes nearest to `start`, whichever way the edges point, in ascending order.
 * @param {number} start
 * @param {Edge[]} edges
 * @param {number} limit
 * @param {number} reach
 */
export function neighbourhood(start, edges, limit, reach = Infinity) {
  const distances = new Map([[start, 0]]);
  for (const [node, distance] of distances) {
    const onward = edges.filter((it) => it.from === node).map((it) => it.to);
    const back = edges.filter((it) => it.to === node).map((it) => it.from);
    const near = [...onward, ...back].filter((it) => !distances.has(it));
    // Past a hub, such as a large `switch`, lies code that has nothing to do with the start.
    if (distance >= reach || (distance > 0 && near.length > limit / 4)) continue;
    for (const it of near.slice(0, limit - distances.size)) distances.set(it, distance + 1);
  }
  return [...distances.keys()].sort((a, b) => a - b);
}

/**
 * The edges among some nodes, with each node numbered by its place among them.
 * @param {number[]} nodes
 * @param {Edge[]} edges
 */
export function edgesAmong(nodes, edges) {
  return edges
    .map((it) => ({ ...it, from: nodes.indexOf(it.from), to: nodes.indexOf(it.to) }))
    .filter((it) => it.from >= 0 && it.to >= 0);
}

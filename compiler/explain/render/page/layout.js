// Lays a directed graph out in layers, after Sugiyama.
//
// Edges that close a cycle are set aside. The rest give each node a layer, and an edge gets a
// waypoint in each layer that it passes. Nodes are ordered, and then placed, by the mean of their
// neighbours. The edges that were set aside run back up in lanes beside the layers.

/** @typedef {Box & {layer: number, above: Vertex[], below: Vertex[]}} Vertex `x` is its middle. */
/** @typedef {{path: string, x: number, y: number, isBack: boolean}} Route It starts at x, y. */

const GAP = { across: 26, down: 44, lane: 14, port: 16, margin: 24 };
const SWEEPS = 8;

/**
 * @param {{width: number, height: number}[]} sizes
 * @param {Edge[]} edges
 * @returns {{boxes: Box[], routes: Route[], bounds: Box}}
 */
export function layOut(sizes, edges) {
  const { order, backEdges } = searchDepthFirst(sizes.length, edges);
  const vertices = sizes.map(({ width, height }) => vertex(0, width, height));
  const forward = order.flatMap((at) => edges.filter((it) => it.from === at && !backEdges.has(it)));
  for (const { from, to } of forward) {
    vertices[to].layer = Math.max(vertices[to].layer, vertices[from].layer + 1);
  }
  const chains = new Map(forward.map((it) => [it, connect(vertices[it.from], vertices[it.to])]));

  /** @type {Vertex[][]} */
  const layers = [];
  for (const it of new Set([...[...chains.values()].flat(), ...vertices])) {
    layers[it.layer] ??= [];
    layers[it.layer].push(it);
  }
  arrange(layers);
  const tops = [0];
  for (const [at, layer] of layers.entries()) {
    for (const it of layer) it.y = tops[at];
    tops.push(tops[at] + Math.max(...layer.map((it) => it.height)) + GAP.down);
  }

  const routes = new Map([...chains].map(([edge, chain]) => [edge, routeDown(chain, tops)]));
  /** @type {Vertex[]} */
  const lanes = [];
  const span = (/** @type {Edge} */ it) => vertices[it.from].layer - vertices[it.to].layer;
  for (const edge of [...backEdges].sort((a, b) => span(a) - span(b))) {
    routes.set(edge, routeUp(vertices[edge.from], vertices[edge.to], layers, tops, lanes));
  }
  const [left, right] = extent([...layers.flat(), ...lanes]);
  return {
    boxes: vertices.map((it) => ({ ...it, x: it.x - it.width / 2 })),
    routes: edges.map((edge) => /** @type {Route} */ (routes.get(edge))),
    bounds: {
      x: left - GAP.margin,
      y: -GAP.margin,
      width: right - left + 2 * GAP.margin,
      height: tops[layers.length] - GAP.down + 2 * GAP.margin,
    },
  };
}

/**
 * @param {number} layer
 * @returns {Vertex}
 */
function vertex(layer, width = 0, height = 0) {
  return { x: 0, y: 0, width, height, layer, above: [], below: [] };
}

/**
 * The nodes in reverse postorder, and the edges that close a cycle.
 * @param {number} count
 * @param {Edge[]} edges
 */
function searchDepthFirst(count, edges) {
  /** @type {number[]} */
  const order = [];
  /** @type {Set<Edge>} */
  const backEdges = new Set();
  const seen = new Set();
  /** @param {number} node */
  function visit(node) {
    seen.add(node);
    for (const edge of edges.filter((it) => it.from === node)) {
      if (!seen.has(edge.to)) visit(edge.to);
      else if (!order.includes(edge.to)) backEdges.add(edge);
    }
    order.unshift(node);
  }
  for (let node = 0; node < count; node++) if (!seen.has(node)) visit(node);
  return { order, backEdges };
}

/**
 * Joins two vertices through a waypoint in each layer between them.
 * @param {Vertex} from
 * @param {Vertex} to
 */
function connect(from, to) {
  const chain = [from];
  for (let layer = from.layer + 1; layer <= to.layer; layer++) {
    const [last, next] = [chain[chain.length - 1], layer === to.layer ? to : vertex(layer)];
    last.below.push(next);
    next.above.push(last);
    chain.push(next);
  }
  return chain;
}

/**
 * Orders each layer, and gives each vertex its `x`.
 * @param {Vertex[][]} layers
 */
function arrange(layers) {
  for (const layer of layers) pack(layer);
  for (let sweep = 0; sweep <= SWEEPS; sweep++) {
    const isDown = sweep % 2 === 0;
    for (const layer of isDown ? layers : layers.toReversed()) {
      for (const it of layer) {
        const pulls = isDown ? it.above : [...it.above, ...it.below];
        if (pulls.length > 0) it.x = pulls.reduce((sum, { x }) => sum + x, 0) / pulls.length;
      }
      pack(layer.sort((a, b) => a.x - b.x));
    }
  }
}

/**
 * Moves a layer's vertices as little as keeps them apart, by pooling those that collide.
 * @param {Vertex[]} layer
 */
function pack(layer) {
  /** @type {{members: [Vertex, number][], sum: number}[]} */
  const pools = [];
  const shift = (/** @type {(typeof pools)[0]} */ pool) => pool.sum / pool.members.length;
  let used = 0;
  for (const it of layer) {
    const offset = used + it.width / 2;
    used += it.width + GAP.across;
    pools.push({ members: [[it, offset]], sum: it.x - offset });
    while (pools.length > 1 && shift(pools[pools.length - 2]) > shift(pools[pools.length - 1])) {
      const [a, b] = pools.splice(-2);
      pools.push({ members: [...a.members, ...b.members], sum: a.sum + b.sum });
    }
  }
  for (const pool of pools) for (const [it, offset] of pool.members) it.x = shift(pool) + offset;
}

/** @param {Vertex[]} vertices */
function extent(vertices) {
  return vertices.reduce(
    ([left, right], { x, width }) => [
      Math.min(left, x - width / 2),
      Math.max(right, x + width / 2),
    ],
    [Infinity, -Infinity],
  );
}

/**
 * Where on a vertex the edge to or from `other` meets it.
 * @param {Vertex} own
 * @param {Vertex[]} others
 * @param {Vertex} other
 */
function port(own, others, other) {
  const rank = others.filter((it) => it.x < other.x).length - (others.length - 1) / 2;
  return own.x + rank * Math.min(2 * GAP.port, own.width / 2 / others.length);
}

/**
 * @param {Vertex[]} chain
 * @param {number[]} tops
 * @returns {Route}
 */
function routeDown(chain, tops) {
  const [x, y] = [port(chain[0], chain[0].below, chain[1]), chain[0].y + chain[0].height];
  let path = `M${x},${y}`;
  for (const [at, to] of chain.slice(1).entries()) {
    const [start, end] = [port(chain[at], chain[at].below, to), port(to, to.above, chain[at])];
    const [top, bottom] = [tops[to.layer] - GAP.down, tops[to.layer] - GAP.port / 2];
    const middle = (top + bottom) / 2;
    path += ` V${top} C${start},${middle} ${end},${middle} ${end},${bottom} V${to.y}`;
  }
  return { path, x, y, isBack: false };
}

/**
 * Takes the nearer side, outside the lanes that it passes, and adds its own lane to them.
 * @param {Vertex} from
 * @param {Vertex} to
 * @param {Vertex[][]} layers
 * @param {number[]} tops
 * @param {Vertex[]} lanes
 * @returns {Route}
 */
function routeUp(from, to, layers, tops, lanes) {
  const [top, bottom] = [to.y - GAP.port, tops[from.layer + 1] - GAP.down + GAP.port];
  const passed = lanes.filter((it) => it.y <= bottom && top <= it.y + it.height);
  const [left, right] = extent([...layers.slice(to.layer, from.layer + 1).flat(), ...passed]);
  const side = from.x + to.x < left + right ? -1 : 1;
  const lane = (side < 0 ? left : right) + side * GAP.lane;
  lanes.push({ ...vertex(0, 0, bottom - top), x: lane, y: top });
  const [x, end] = [from, to].map((it) => it.x + side * (it.width / 2 - GAP.port));
  const [y, r, s] = [from.y + from.height, GAP.lane / 2, (side * GAP.lane) / 2];
  const path =
    `M${x},${y} V${bottom - r} q0,${r} ${s},${r} H${lane - s} q${s},0 ${s},${-r} ` +
    `V${top + r} q0,${-r} ${-s},${-r} H${end + s} q${-s},0 ${-s},${r} V${to.y}`;
  return { path, x, y, isBack: true };
}

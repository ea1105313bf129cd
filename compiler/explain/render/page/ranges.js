// Machine code before allocation, with its register pressure, a bar for each range, and the marks.

import { palette } from "./colours.js";
import { linked, make, place } from "./dom.js";

/** In pixels. An instruction has two points, and `--row` in `page.css` is twice this. */
const POINT_HEIGHT = 10;

/**
 * @param {Run} a
 * @param {Run} b
 */
export function overlap(a, b) {
  return a.start < b.end && b.start < a.end;
}

/**
 * @param {Registers} registers
 * @param {Run} points
 */
export function drawRanges(registers, points) {
  const instructions = registers.instructions.slice(points.start / 2, points.end / 2);
  const values = registers.values.filter((it) => it.segments.some((run) => overlap(run, points)));
  const supplies = [registers.integer.length, registers.float.length];
  const classes = values.some((it) => it.float) ? [0, 1] : [0];
  const most = classes.map((at) => Math.max(1, ...instructions.map((it) => it.pressure[at])));

  const rows = instructions.map(({ text, line, removed, pressure }) => {
    const code = make(text.endsWith(":") ? "span.keyword" : removed ? "s.code" : "span.code", text);
    code.title = text;
    const gauges = classes.map((at) => gauge(pressure[at], supplies[at], most[at]));
    return linked(make("div.row", make("span.number", `${line ?? ""}`), code, ...gauges), line);
  });
  const titles = classes.map((at) =>
    make("span.gauge", `${at ? "float" : "live"}/${supplies[at]}`),
  );
  const head = make("div.head", ...titles);
  const colour = palette(registers);
  const lanes = values.map((value) => {
    const bars = value.segments.filter((it) => overlap(it, points));
    const lane = make("div.lane", ...bars.map((it) => bar(it, points, colour)));
    const column = make("div", make("div.head", make("span", value.name)), lane);
    column.title = [value.name, value.spill ?? []].flat().join(": ");
    return column;
  });
  const marks = Map.groupBy(registers.marks, (it) => it.instruction - points.start / 2);
  const tag = (/** @type {Registers["marks"][0]} */ { live, value }) => {
    const word = live ? "live" : "dead";
    return make(`span.mark.${word}`, `${word} ${registers.values[value].name} `);
  };
  const tags = instructions.map((_, at) => make("p", ...(marks.get(at) ?? []).map(tag)));
  const columns = [...lanes, make("div.marks", make("div.head"), ...tags)];
  return make("div.ranges.listing", make("div.instructions", head, ...rows), ...columns);
}

/**
 * @param {number} live
 * @param {number} supply
 * @param {number} most
 */
function gauge(live, supply, most) {
  const isOver = live > supply;
  const element = make(isOver ? "span.gauge.over" : "span.gauge", `${live}${isOver ? "!" : ""}`);
  element.style.setProperty("--share", `${(100 * live) / Math.max(most, supply)}%`);
  return element;
}

/**
 * @param {Value["segments"][0]} segment
 * @param {Run} points
 * @param {(location: string | null) => string[]} colour
 */
function bar({ start, end, location }, points, colour) {
  const [first, last] = [Math.max(start, points.start), Math.min(end, points.end)];
  const element = make("div.bar", location?.replace(/^slot \d+/, "mem") ?? "");
  element.classList.add(...colour(location));
  const [y, height] = [first - points.start, last - first].map((it) => it * POINT_HEIGHT);
  return place(element, { y, height });
}

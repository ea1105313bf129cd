// A colour for each register. Its name always stands beside it, so colour never speaks alone.

/** `page.css` has this many fills, and four patterns to lay over them. */
const FILLS = 7;
const PATTERNS = 4;

/**
 * Gives the classes of a location. Registers that the function uses get the plain fills first.
 * @param {Registers} registers
 * @returns {(location: string | null) => string[]}
 */
export function palette({ integer, float, values }) {
  const taken = new Set(values.flatMap((value) => value.segments.map((it) => it.location)));
  const used = [...integer, ...float].filter((it) => taken.has(it));
  return (location) => {
    const at = used.indexOf(location ?? "");
    if (at < 0) return ["unhoused"];
    return ["housed", `fill${at % FILLS}`, `pattern${Math.floor(at / FILLS) % PATTERNS}`];
  };
}

// All that the reader has typed and chosen, and its form in a link.

export interface State {
  language: string;
  target: string;
  level: string;
  /** Empty for all. */
  registers: string;
  strict: string;
  input: string;
  source: string;
  /** The fragment of the page in the frame. */
  view: string;
  /** The name of the tour's stop. */
  stop: string;
}

export const BLANK: State = {
  language: "c",
  target: "riscv64",
  level: "2",
  registers: "",
  strict: "",
  input: "",
  source: "",
  view: "",
  stop: "",
};

/** A link is not trusted to inflate beyond this. */
const MAX_BYTES = 1 << 20;

/** The state as JSON, deflated, in URL-safe Base64. */
export async function toFragment(state: State): Promise<string> {
  const json = new Blob([JSON.stringify(state)]).stream();
  const deflated = await new Response(
    json.pipeThrough(new CompressionStream("deflate-raw")),
  ).arrayBuffer();
  const binary = Array.from(new Uint8Array(deflated), (byte) => String.fromCharCode(byte));
  return btoa(binary.join("")).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Throws if the fragment is damaged. What it lacks is blank. */
export async function fromFragment(fragment: string): Promise<State> {
  const binary = atob(fragment.replaceAll("-", "+").replaceAll("_", "/"));
  let size = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, output): void {
      size += chunk.length;
      if (size > MAX_BYTES) throw new RangeError("the link holds too much");
      output.enqueue(chunk);
    },
  });
  const deflated = new Blob([Uint8Array.from(binary, (it) => it.charCodeAt(0))]).stream();
  const json = deflated.pipeThrough(new DecompressionStream("deflate-raw")).pipeThrough(limit);
  const found: Record<string, unknown> = await new Response(json).json();
  const state = { ...BLANK };
  for (const key of Object.keys(state) as (keyof State)[]) {
    if (typeof found[key] === "string") state[key] = found[key];
  }
  return state;
}

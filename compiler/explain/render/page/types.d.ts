// What `html.rs` embeds in the page. `explain/data.rs` documents the explanation.

type Line = number | null;

interface Page {
  explanation: {
    file: string;
    target: string;
    level: number;
    functions: Explained[];
    remarks: Remark[];
  };
  source: string[];
  line: Line;
  code: Code[];
}

interface Code {
  last_line: Line;
  rows: Row[];
  stages: { pass: string; rows: number[] }[];
  assembly: number[];
}

type Row = [text: string, line: Line, call: Line];

interface Explained {
  name: string;
  line: Line;
  blocks: Block[];
  liveness: Liveness | null;
  available: Available | null;
  effects: Effects | null;
  registers: Registers | null;
  notes: string[];
}

interface Remark {
  line: number;
  function: string;
  kind: string;
  pass: string | null;
  message: string;
  related: number[];
  instructions: string[];
}

interface Block {
  statements: { text: string; line: Line }[];
  successors: number[];
}

interface Flow {
  in: string[];
  out: string[];
}

interface Liveness {
  blocks: (Flow & { use: string[]; def: string[]; faint: Flow })[];
  marks: Mark[];
  rounds: Flow[][];
}

interface Mark {
  block: number;
  position: number;
  variable: string;
  live: boolean;
}

interface Available {
  blocks: (Flow & { gen: string[]; kill: string[] })[];
  rounds: Flow[][];
}

interface Link {
  function: string;
  line: Line;
}

interface Effect {
  kind: string;
  global: string | null;
  chain: Link[];
  reason: string;
}

interface Effects {
  calls: Link[];
  address_taken: boolean;
  summary: Effect[];
}

interface Run {
  start: number;
  end: number;
}

interface Value {
  name: string;
  float: boolean;
  segments: (Run & { location: string | null })[];
  spill: string | null;
}

interface Step {
  action: "merge" | "spill" | "coalesce" | "refuse" | "simplify" | "select";
  nodes: number[];
  register: string | null;
  message: string;
}

interface Registers {
  integer: string[];
  float: string[];
  instructions: { text: string; line: Line; removed: boolean; pressure: [number, number] }[];
  marks: { instruction: number; point: number; value: number; live: boolean }[];
  variables: { name: string; locations: string[] }[];
  values: Value[];
  nodes: { name: string; value: number; range: Run[]; register: string | null }[];
  edges: [number, number][];
  steps: Step[];
}

// What the page's modules pass among themselves.

type Child = Node | string | null | false;

interface View {
  /** Moves through the passes, rounds or steps. */
  step?: (by: number) => void;
  /** Of a large function a view shows a part. This says whether a line calls for another. */
  misses?: (line: number) => boolean;
}

interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

interface Edge {
  from: number;
  to: number;
  label?: string;
}

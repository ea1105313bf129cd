// What passes between the page and a worker. `../compiler.rs` has the same in Rust.

export interface Request {
  action: "explain" | "link" | "run";
  file: string;
  source: string;
  target: string;
  level: string;
  /** Zero for all. */
  registers: number;
  line?: number;
  input: string;
  strict: boolean;
  now: number;
}

export interface Diagnostic {
  is_error: boolean;
  summary: string;
  text: string;
  /** The column, from one, and the length are in bytes. */
  place: [line: number, column: number, length: number] | null;
}

export const CHANNELS = ["result", "diagnostics", "stdout", "stderr", "panic"] as const;

export type Bytes = Uint8Array<ArrayBuffer>;

export type Reply =
  | { channel: (typeof CHANNELS)[number]; bytes: Bytes }
  /** The last for a request. `failure` says why the module trapped. */
  | { channel: "end"; failure?: string };

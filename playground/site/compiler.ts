// The page's side of a worker.

import type { Bytes, Diagnostic, Reply, Request } from "./protocol";

export interface Outcome {
  /** Missing after an error, or a stop. */
  result?: Bytes;
  diagnostics: Diagnostic[];
}

export type Printer = (stream: "stdout" | "stderr", bytes: Bytes) => void;

const module: Promise<WebAssembly.Module> = fetch("kempe.wasm")
  .then((response) => response.arrayBuffer())
  .then((bytes) => WebAssembly.compile(bytes));

const decode = (bytes: Bytes): string => new TextDecoder().decode(bytes);

function failure(reason: string): Diagnostic {
  const summary = `the compiler cannot go on in the browser: ${reason}`;
  return { is_error: true, summary, text: `error: ${summary}`, place: null };
}

/** Serves one request at a time. */
export class Compiler {
  #worker?: Worker;
  #finish?: (outcome: Outcome) => void;

  /** Stops the request before it, if that is still running. */
  ask(request: Request, print?: Printer): Promise<Outcome> {
    this.stop();
    const { promise, resolve } = Promise.withResolvers<Outcome>();
    const outcome: Outcome = { diagnostics: [] };
    const end = (reason?: string): void => {
      if (reason) outcome.diagnostics.push(failure(reason));
      this.#finish = undefined;
      resolve(outcome);
    };
    this.#finish = resolve;
    this.#worker ??= new Worker("worker.js", { type: "module" });
    const worker = this.#worker;
    let panic: string | undefined;
    worker.onmessage = ({ data }: MessageEvent<Reply>): void => {
      if (data.channel === "end") end(panic ?? data.failure);
      else if (data.channel === "result") outcome.result = data.bytes;
      else if (data.channel === "diagnostics") outcome.diagnostics = JSON.parse(decode(data.bytes));
      else if (data.channel === "panic") panic ??= decode(data.bytes);
      else print?.(data.channel, data.bytes);
    };
    module.then(
      (compiled) => worker.postMessage([compiled, request]),
      (error) => end(`it did not load (${error})`),
    );
    return promise;
  }

  stop(): void {
    if (!this.#finish || !this.#worker) return;
    this.#worker.onmessage = null;
    this.#worker.terminate();
    this.#finish({ diagnostics: [] });
    [this.#worker, this.#finish] = [undefined, undefined];
  }
}

// Runs the compiler away from the page, one request at a time.

import { CHANNELS, type Reply, type Request } from "./protocol";

interface Exports {
  memory: WebAssembly.Memory;
  serve(size: number): void;
}

let exports: Exports | undefined;
let request: Uint8Array = new Uint8Array();

const reply = (message: Reply): void => postMessage(message);

/** Addresses arrive as signed numbers. */
function view(address: number, size: number): Uint8Array<ArrayBuffer> {
  return new Uint8Array((exports as Exports).memory.buffer, address >>> 0, size);
}

const host = {
  receive: (address: number): void => view(address, request.length).set(request),
  send: (channel: number, address: number, size: number): void =>
    reply({ channel: CHANNELS[channel], bytes: view(address, size).slice() }),
};

self.onmessage = ({ data: [module, job] }: MessageEvent<[WebAssembly.Module, Request]>): void => {
  try {
    exports ??= new WebAssembly.Instance(module, { host }).exports as unknown as Exports;
    request = new TextEncoder().encode(JSON.stringify(job));
    exports.serve(request.length);
    reply({ channel: "end" });
  } catch (error) {
    // A trap leaves the module's memory in any state.
    exports = undefined;
    const isTooDeep = error instanceof Error && /stack|recursion/i.test(error.message);
    reply({ channel: "end", failure: isTooDeep ? "the source nests too deeply" : `${error}` });
  }
};

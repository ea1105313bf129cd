// Runs the program in the interpreter, and shows what it prints as text.

import { Compiler, type Printer } from "./compiler";
import { byId, make } from "./elements";
import type { Diagnostic, Request } from "./protocol";

const interpreter = new Compiler();
const [output, stopButton] = [byId("output"), byId<HTMLButtonElement>("stop")];
let latest: Request | undefined;

stopButton.addEventListener("click", () => interpreter.stop());

/** Output is gathered for a frame at a time, since a program may print faster than that. */
function printer(): { print: Printer; flush: () => void } {
  const decoders = { stdout: new TextDecoder(), stderr: new TextDecoder() };
  let pieces: HTMLElement[] = [];
  const flush = (): void => {
    if (pieces.length === 0) return;
    for (const piece of pieces) output.append(piece);
    pieces = [];
    output.scrollTop = output.scrollHeight;
  };
  const print: Printer = (stream, bytes) => {
    const style = stream === "stderr" ? "error" : "";
    if (pieces.length === 0) requestAnimationFrame(flush);
    if (pieces.at(-1)?.className !== style) pieces.push(make("span", "", style));
    pieces[pieces.length - 1].append(decoders[stream].decode(bytes, { stream: true }));
  };
  return { print, flush };
}

/** Gives the mistakes that ended the program. */
export async function run(request: Request): Promise<Diagnostic[]> {
  // The interpreter's pointers have 64 bits.
  const target = request.target.startsWith("riscv32") ? "riscv64" : request.target;
  const where = target === request.target ? "" : ` as ${target}`;
  const { print, flush } = printer();
  latest = request;
  output.replaceChildren();
  byId("status").textContent = `Running${where}…`;
  stopButton.disabled = false;

  const { result, diagnostics } = await interpreter.ask({ ...request, target }, print);
  if (latest !== request) return [];
  flush();
  if (diagnostics.length > 0) {
    const report = make("div", diagnostics.map((it) => it.text).join("\n\n"), "error");
    output.append(report);
    output.scrollTop = report.offsetTop - output.offsetTop;
  }
  const ending = diagnostics.length > 0 ? "Failed" : "Stopped";
  byId("status").textContent = result ? `Exit status ${result[0]}${where}` : ending;
  if (document.activeElement === stopButton) byId("run").focus();
  stopButton.disabled = true;
  return diagnostics;
}

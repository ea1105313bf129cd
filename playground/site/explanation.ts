// Shows the page that `kempe explain --format html` writes, unchanged, in a frame.

import type { Bytes } from "./protocol";

/** The JSON after it holds no `<`. */
const DATA_TAG = '<script id="data" type="application/json">';

export interface Listener {
  /** The page's fragment, which says what it shows. */
  moved(view: string): void;
  lit(name: string, lines: number[]): void;
}

export class Explanation {
  #inner?: Document;

  constructor(
    private readonly parent: HTMLElement,
    private readonly listener: Listener,
  ) {}

  /** Pages differ only in their data, and replacing that is much faster than loading another. */
  async show(page: Bytes, fragment: string): Promise<void> {
    if (!this.#inner) return this.#open(page, fragment);
    const text = new TextDecoder().decode(page);
    const start = text.indexOf(DATA_TAG) + DATA_TAG.length;
    this.#send("replace", { json: text.slice(start, text.indexOf("<", start)), fragment });
  }

  async #open(page: Bytes, view: string): Promise<void> {
    const url = URL.createObjectURL(new Blob([page], { type: "text/html" }));
    const frame = document.createElement("iframe");
    Object.assign(frame, { name: "beside-editor", title: "Explanation", src: `${url}#${view}` });
    const loaded = new Promise((resolve) => frame.addEventListener("load", resolve));
    this.parent.append(frame);
    await loaded;
    URL.revokeObjectURL(url);

    const inner = frame.contentDocument as Document;
    this.#inner = inner;
    inner.addEventListener("moved", (event) =>
      this.listener.moved((event as CustomEvent<string>).detail),
    );
    inner.addEventListener("lit", (event) => {
      const { name, lines } = (event as CustomEvent<{ name: string; lines: number[] }>).detail;
      this.listener.lit(name, lines);
    });
    this.listener.lit("chosen", [Number(new URLSearchParams(view).get("line"))]);
  }

  /** A stale page is that of an earlier source, since the present one has errors. */
  markStale(isStale: boolean): void {
    this.parent.classList.toggle("stale", isStale);
  }

  choose(line: number): void {
    this.#send("choose", line);
  }

  #send(name: string, detail: unknown): void {
    this.#inner?.dispatchEvent(new CustomEvent(name, { detail }));
  }
}

// Shows the page that `kempe explain --format html` writes, unchanged, in a frame.

import type { Bytes } from "./protocol";

export interface Listener {
  /** The page's fragment, which says what it shows. */
  moved(view: string): void;
  lit(name: string, lines: number[]): void;
}

export class Explanation {
  #shown?: HTMLIFrameElement;

  constructor(
    private readonly parent: HTMLElement,
    private readonly listener: Listener,
  ) {}

  /** Each page gets a new frame, which neither flickers nor adds to the browser's history. */
  async show(page: Bytes, view: string): Promise<void> {
    const url = URL.createObjectURL(new Blob([page], { type: "text/html" }));
    const frame = document.createElement("iframe");
    Object.assign(frame, { name: "beside-editor", title: "Explanation", src: `${url}#${view}` });
    const loaded = new Promise((resolve) => frame.addEventListener("load", resolve));
    this.parent.append(frame);
    await loaded;
    URL.revokeObjectURL(url);
    const hadFocus = document.activeElement === this.#shown;
    this.#shown?.remove();
    this.#shown = frame;
    if (hadFocus) frame.focus();

    const inner = frame.contentDocument as Document;
    inner.addEventListener("moved", () => this.listener.moved(inner.location.hash.slice(1)));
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
    this.#shown?.contentDocument?.dispatchEvent(new CustomEvent("choose", { detail: line }));
  }
}

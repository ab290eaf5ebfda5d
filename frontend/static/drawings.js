/** The element `<tree-drawing>`, which draws the tree that the server has put in it as JSON. */

import { set, svg } from "./editor/dom.js";
import { layOut } from "./editor/drawing/layout.js";
import { measure } from "./editor/drawing/measure.js";
import { Painter } from "./editor/drawing/paint.js";
import { kindOf, withArrows } from "./editor/figure.js";

/** A tree that would take more of the window's height has its levels drawn closer together. */
const SHARE = 0.6;

class TreeDrawing extends HTMLElement {
  #width = 0;
  #observer = new ResizeObserver(() => this.#draw());

  connectedCallback() {
    this.#observer.observe(this);
  }

  disconnectedCallback() {
    this.#observer.disconnect();
  }

  #draw() {
    // Inside a closed <details> it has no width, and so costs nothing until that is opened.
    if (!this.clientWidth || this.clientWidth === this.#width) return;
    this.#width = this.clientWidth;
    /** @type {import("./editor/figure.js").Sent & {marked: Record<number, string>}} */
    const sent = JSON.parse(this.querySelector("script")?.textContent ?? "");
    const items = sent.items.map((item, at) =>
      sent.marked[at] ? { ...item, suffix: `${item.suffix} (${sent.marked[at]})` } : item,
    );
    const marks = items.map((item, at) => [
      ...kindOf(item),
      ...(at in sent.marked ? ["marked"] : []),
    ]);
    const room = { width: this.#width, height: SHARE * innerHeight };
    const layout = layOut(withArrows({ ...sent, items }), { room, measure });
    const picture = set(svg("svg", { class: "tree" }), {
      width: layout.width,
      height: layout.height,
    });
    new Painter(picture).paint(layout, marks, [], sent.right_to_left);
    this.querySelector("svg")?.remove();
    this.append(picture);
  }
}

customElements.define("tree-drawing", TreeDrawing);

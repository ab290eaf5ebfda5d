/** The tree's scale and scrolling. Zooming changes the room that the tree is wrapped to fit. */

import { find, set } from "./dom.js";

/** @import {Point, Room} from "./drawing/layout.js" */

const SCALE = { least: 0.2, most: 3 };
const SCROLLBAR = 12;
const MARGIN = 40;

export class Viewport {
  canvas = find("#canvas");
  #tree = find("#tree");
  #scale = 1;
  #size = { width: 0, height: 0 };

  get scale() {
    return this.#scale;
  }

  set scale(scale) {
    this.#scale = Math.min(Math.max(scale, SCALE.least), SCALE.most);
  }

  /** Read the canvas's size, and return whether it has changed. */
  measure() {
    const { width, height } = this.#size;
    this.#size = { width: this.canvas.offsetWidth, height: this.canvas.offsetHeight };
    return width !== this.#size.width || height !== this.#size.height;
  }

  /** @returns {Room} How large a layout can be without scrolling. */
  get room() {
    return {
      width: Math.floor((this.#size.width - SCROLLBAR) / this.#scale),
      height: Math.floor(this.#size.height / this.#scale),
    };
  }

  /** @param {Room} size */
  hold({ width, height }) {
    this.#tree.style.setProperty("--scale", `${this.#scale}`);
    set(this.#tree, {
      viewBox: `0 0 ${width} ${height}`,
      width: width * this.#scale,
      height: height * this.#scale,
    });
  }

  /** Return the stretch of the layout that is on the screen, from top to bottom. */
  inSight() {
    const top = this.canvas.scrollTop / this.#scale;
    return { top, bottom: top + this.#size.height / this.#scale };
  }

  /** @type {(point: {clientX: number, clientY: number}) => Point} */
  locate({ clientX, clientY }) {
    const { left, top } = this.#tree.getBoundingClientRect();
    return { x: (clientX - left) / this.#scale, y: (clientY - top) / this.#scale };
  }

  /**
   * Scroll just far enough to show a stretch of the layout, or as much as fits from its top.
   * @param {{top: number, bottom: number}} stretch
   */
  reveal({ top, bottom }) {
    const sight = this.inSight();
    const down = Math.max(bottom + MARGIN - sight.bottom, 0);
    this.canvas.scrollBy(0, this.#scale * Math.min(down, top - MARGIN - sight.top));
  }
}

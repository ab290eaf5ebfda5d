/** Zooming and scrolling. The words keep their height on the screen while the tree changes. */

import { find, set } from "./dom.js";

const BELOW = 36;
const SCALE = { least: 0.05, readable: 0.8, comfortable: 1.2, most: 3 };

export class Viewport {
  canvas = find("#canvas");
  #tree = find("#tree");
  #scale = 1;
  #width = 0;
  #height = 0;
  #needed = 0;

  /** The height that a tree can have without scrolling, at the smallest readable size. */
  get room() {
    return Math.floor((this.canvas.offsetHeight - 20) / SCALE.readable) - BELOW;
  }

  /** @param {{width: number, height: number}} size */
  hold({ width, height }) {
    if (width === this.#width && height === this.#needed) return;
    const grown = Math.max(height - this.#height, 0);
    [this.#width, this.#needed] = [width, height];
    this.#height += grown;
    this.#resize();
    this.canvas.scrollTop += grown * this.#scale;
  }

  /** Where reading starts: the top of an indented tree, or the first word of another. */
  toStart({ indented = false, rightToLeft = false }) {
    const { scrollWidth, scrollHeight } = this.canvas;
    this.canvas.scrollTo(rightToLeft ? scrollWidth : 0, indented ? 0 : scrollHeight);
  }

  /** Show all of the tree; or, when it must stay `readable`, as much of it as that allows. */
  fit(readable = false) {
    this.#height = this.#needed;
    const across = (this.canvas.offsetWidth - 4) / this.#width;
    const upward = (this.canvas.offsetHeight - 20) / (this.#height + BELOW);
    const least = readable ? SCALE.readable : SCALE.least;
    this.#scale = Math.max(Math.min(across, upward, SCALE.comfortable), least);
    this.#resize();
    this.canvas.scrollTop = this.canvas.scrollHeight;
  }

  /**
   * @param {number} factor
   * @param {{clientX: number, clientY: number}} still The point on the screen that stays put.
   */
  zoom(factor, still) {
    const before = this.locate(still);
    this.#scale = Math.min(Math.max(this.#scale * factor, SCALE.least), SCALE.most);
    this.#resize();
    const after = this.locate(still);
    this.canvas.scrollBy((before.x - after.x) * this.#scale, (before.y - after.y) * this.#scale);
  }

  /** @param {{clientX: number, clientY: number}} point */
  locate({ clientX, clientY }) {
    const { left, top } = this.#tree.getBoundingClientRect();
    return { x: (clientX - left) / this.#scale, y: (clientY - top) / this.#scale - this.#height };
  }

  /** @param {{x: number, y: number}} point */
  onScreen({ x, y }) {
    const { left, top } = this.#tree.getBoundingClientRect();
    return { clientX: left + x * this.#scale, clientY: top + (y + this.#height) * this.#scale };
  }

  /**
   * Scroll just far enough to show a point of the tree and a little around it.
   * @param {{x: number, y: number}} point
   */
  reveal(point) {
    const { clientX, clientY } = this.onScreen(point);
    const { left, top } = this.canvas.getBoundingClientRect();
    /** @type {(at: number, size: number, margin: number) => number} */
    const beyond = (at, size, margin) => Math.min(at - margin, 0) + Math.max(at + margin - size, 0);
    this.canvas.scrollBy(
      beyond(clientX - left, this.canvas.clientWidth, this.canvas.clientWidth / 5),
      beyond(clientY - top, this.canvas.clientHeight, 24),
    );
  }

  #resize() {
    const height = this.#height + BELOW;
    this.#tree.style.setProperty("--scale", `${this.#scale}`);
    set(this.#tree, {
      viewBox: `0 ${-this.#height} ${this.#width} ${height}`,
      width: this.#width * this.#scale,
      height: height * this.#scale,
    });
  }
}

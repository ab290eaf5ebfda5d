/** Draws one node, in a tree or in the legend. */

import { set, svg } from "../dom.js";
import { NODE_HEIGHT } from "./line.js";

const EXCLAMATION =
  "M0-7a7 7 0 1 1 0 14A7 7 0 1 1 0-7ZM-1.1-4.2v5.2h2.2v-5.2ZM-1.1 2.2v2.2h2.2V2.2Z";

/**
 * Each badge's outline, the side of the node that it sits on, and whether it sits at the foot.
 * @type {Record<string, {side: number, d: string, low?: boolean}>}
 */
const BADGES = {
  error: { side: 1, d: EXCLAMATION, low: true },
  warning: { side: 1, d: EXCLAMATION, low: true },
  disputed: { side: -1, d: "M0-7.5 7 5H-7ZM-.9-3v4H.9v-4ZM-.9 2v1.8H.9V2Z" },
  commented: { side: 0, d: "M-5-8H5v7H0l-3 3v-3h-2Z" },
  changed: { side: 1, d: "M0-5.5 5.5 0 0 5.5-5.5 0Z" },
  kept: { side: -1, d: "M-3.5-2a3.5 3.5 0 1 1 7 0L0 6Z" },
  answered: { side: -1, d: "M-6.5 0-4.3-2.2-1.8.3 4.3-5.8 6.5-3.6-1.8 4.7Z" },
  locked: {
    side: -1,
    d: "M-5-1h1.5v-2a3.5 3.5 0 0 1 7 0v2H5v7H-5ZM-1.7-1h3.4v-2a1.7 1.7 0 0 0-3.4 0Z",
  },
};

/**
 * List the marks that change a node's shapes. All others change only its class.
 * @param {string[]} marks
 */
export const shapingMarks = (marks) => marks.filter((mark) => mark === "tag" || mark in BADGES);

/**
 * Fill a group with a node centred on its origin.
 * @param {SVGElement} group
 * @param {{label: string, suffix: string}} node
 * @param {number} width
 * @param {string[]} marks
 */
export function drawNode(group, { label, suffix }, width, marks) {
  /** @type {(name: string, margin: number) => SVGElement} */
  const frame = (name, margin) =>
    svg("rect", {
      class: name,
      x: -width / 2 - margin,
      y: -NODE_HEIGHT / 2 - margin,
      width: width + 2 * margin,
      height: NODE_HEIGHT + 2 * margin,
      rx: (marks.includes("tag") ? NODE_HEIGHT / 2 : 4) + margin,
    });
  const badges = Object.entries(BADGES)
    .filter(([mark]) => marks.includes(mark))
    .map(([mark, { side, d, low }]) => {
      const [x, y] = low ? [width / 2 + 2, NODE_HEIGHT / 2] : [width / 2 - 1, 1 - NODE_HEIGHT / 2];
      const transform = `translate(${side * x} ${y}) scale(0.85)`;
      return svg("path", { class: `badge ${mark}`, d, transform });
    });
  group.replaceChildren(
    frame("ring", 2.5),
    frame("box", 0),
    svg("text", {}, label, svg("tspan", {}, suffix)),
    ...badges,
  );
  return set(group, { class: ["node", ...marks].join(" ") });
}

/** The message of a broken rule, drawn beside its node. */

import { find, html } from "./dom.js";
import { NODE_HEIGHT } from "./drawing/line.js";
import { sameTarget } from "./figure.js";
import { update } from "./panel.js";
import { target } from "./state.js";
import { violationsAt } from "./violations.js";

/**
 * @import {Layout} from "./drawing/layout.js"
 * @import {State} from "./types.js"
 */

const MARGIN = 6;

/**
 * Show the selected node's messages over it or, on the top level, beside it. They are hidden
 * while a gesture needs the tree.
 * @type {(state: State, layout: Layout, scale: number) => void}
 */
export function drawCallout(state, { places }, scale) {
  const callout = find("#callout");
  const isBusy = state.trial || state.ranked || state.words || state.jump || state.draft;
  const broken = isBusy ? [] : violationsAt(state.annotation, target(state));
  const place = broken.length && places.find(({ item }) => sameTarget(item, target(state)));
  callout.hidden = !place;
  if (!place) return;
  callout.className = broken[0].severity;
  update(
    callout,
    broken.map(({ message }) => html("p", { dir: "auto" }, message)),
  );
  const canvas = find("#canvas");
  const matrix = /** @type {SVGSVGElement} */ (canvas.querySelector("svg")).getScreenCTM();
  const [centre, frame] = [
    new DOMPoint(place.x, place.y).matrixTransform(matrix ?? undefined),
    canvas.getBoundingClientRect(),
  ];
  const [x, y] = [centre.x - frame.x + canvas.scrollLeft, centre.y - frame.y + canvas.scrollTop];
  const { offsetWidth: width, offsetHeight: height } = callout;
  const above = y - (scale * NODE_HEIGHT) / 2 - MARGIN - height;
  const aside = (scale * place.width) / 2 + 2 * MARGIN;
  const beside = x + aside + width < canvas.clientWidth ? x + aside : x - aside - width;
  const left = Math.min(above < 0 ? beside : x - width / 2, canvas.clientWidth - width - MARGIN);
  const top = above < 0 ? y - height / 2 : above;
  callout.style.translate = `${Math.max(left, MARGIN)}px ${Math.max(top, 0)}px`;
}

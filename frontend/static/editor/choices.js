/** The numbered alternatives for what is selected: other nodes, and other decoration. */

import { confidence, selected } from "./state.js";
import { excerpt, keyOf } from "./tree.js";

/**
 * @import {Action, Constituent, Page, State} from "./types.js"
 * @typedef {object} Choice
 * @property {string} label
 * @property {string} words
 * @property {number} probability
 * @property {Action} action
 * @property {boolean} current Whether it is what stands there now.
 * @property {Constituent} [node] The new node, if the choice changes the skeleton.
 */

const DIGITS = 9;
const UNLIKELY = 0.01;

/** @type {(state: State, page: Page) => string | false} */
export const withoutParser = (_, page) =>
  !page.hasModel && "This project has no parser to make suggestions.";

/**
 * List the alternatives that have a digit: nodes and then decoration, each likeliest first.
 * @type {(state: State) => Choice[]}
 */
export function choices(state) {
  const all = [...(state.empty === null ? nodeChoices(state) : []), ...decorationChoices(state)];
  const likeliest = all
    .filter(({ current, probability }) => state.showsAll || current || probability >= UNLIKELY)
    .sort((a, b) => Number(b.current) - Number(a.current) || b.probability - a.probability)
    .slice(0, DIGITS);
  return all.filter((choice) => likeliest.includes(choice));
}

/**
 * List the other nodes that could stand at the cursor. The node itself shows its calibrated
 * confidence, as it does everywhere, and the others share what that leaves.
 * @type {(state: State) => Choice[]}
 */
function nodeChoices(state) {
  const { annotation, cursor: position, suggestions } = state;
  const nodes = suggestions?.alternatives ?? [];
  /** @param {Constituent} node */
  const isOwn = (node) => keyOf(node) === keyOf(selected(state));
  const chance = nodes.find(isOwn)?.probability ?? 0;
  const isSettled = position < annotation.validated || annotation.kept.includes(position);
  const own = isSettled ? chance : confidence(annotation, position);
  const share = chance && chance < 1 ? (1 - own) / (1 - chance) : 1;
  return nodes
    .map(({ probability, ...node }) => ({
      label: node.label,
      words: excerpt(annotation.tokens, node, 20),
      probability: isOwn(node) ? own : probability * share,
      action: { route: "corrections", body: { position, ...node } },
      current: isOwn(node),
      node,
    }))
    .sort((a, b) => Number(b.current) - Number(a.current));
}

/** @type {(state: State) => Choice[]} */
const decorationChoices = ({ suggestions }) =>
  (suggestions?.decorations ?? []).map(({ text, where, probability, option }) => ({
    label: text,
    words: where,
    probability,
    action: { route: "option", body: { option } },
    current: false,
  }));

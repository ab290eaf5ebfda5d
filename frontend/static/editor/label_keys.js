/** The keys that a project has bound to its own labels and empty elements. */

import { markedSpan, selected, selection } from "./state.js";

/**
 * Return the action of a label's key on the selection, or the reason why it has none.
 * @type {(state: import("./types.js").State, label: {kind: string, name: string}) => import("./types.js").Action | string}
 */
export function actionForKey(state, { kind, name: label }) {
  const { cursor: position, empty, annotation, words } = state;
  const [node, sisters] = [selected(state), selection(state).filter((at) => at !== position)];
  if (words) {
    if (kind !== "phrase") return `${label} needs a node, and words are selected.`;
    return { route: "span", body: { ...markedSpan(state), label } };
  }
  if (kind === "function") {
    const own = empty === null ? annotation.marks[position] : annotation.empties[empty];
    const kept = empty === null && own.proposed ? [] : own.functions;
    const functions = kept.includes(label) ? kept.filter((one) => one !== label) : [...kept, label];
    return empty === null
      ? { route: "decoration", body: { position, functions } }
      : { route: "empties/change", body: { empty, functions } };
  }
  if (kind === "empty")
    return empty === null
      ? { route: "empties/insert", body: { position, text: label } }
      : { route: "empties/change", body: { empty, text: label } };
  if (empty !== null) return `${label} needs a node, and an empty element is selected.`;
  if (kind === "phrase" && (node.is_tag || sisters.length))
    return { route: "insert", body: { position, label, sisters } };
  if (kind === "tag" && !node.is_tag) return `${label} is a tag. Select a word's tag first.`;
  return { route: "corrections", body: { position, ...node, label } };
}

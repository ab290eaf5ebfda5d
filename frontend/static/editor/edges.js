/** What the label picker offers for a secondary edge from the selected node. */

import { describe, matching, typedFirst } from "./decoration.js";

/**
 * @import {Option} from "./draft.js"
 * @import {Inventory, State} from "./types.js"
 */

/**
 * List the labels for the edge to the draft's phrase. The option that removes it has no functions.
 * @type {(state: State, typed: string, inventory: Inventory, closed: boolean) => Option[]}
 */
export function edgeOptions({ annotation, cursor, draft, suggestions }, typed, inventory, closed) {
  const own = annotation.secondary_edges.find(
    ({ position, parent }) => position === cursor && parent === draft?.parent,
  );
  const likely = (suggestions?.decorations ?? []).flatMap(({ option: { kind, value } }) => {
    const [parent, label] = value.split(" ");
    return kind === "secondary_edges" && Number(parent) === draft?.parent && label ? label : [];
  });
  const used = annotation.secondary_edges.map(({ label }) => label);
  const all = [
    ...likely,
    ...annotation.marks[cursor].functions,
    ...used,
    ...Object.keys(inventory.function),
  ];
  /** @type {(group: string, names: string[], removes?: boolean) => Option[]} */
  const offer = (group, names, removes) =>
    matching([...new Set(names)], typed).map((label) => {
      const description = describe(inventory.function, label);
      return { label, is_tag: false, group, description, functions: removes ? [] : [label] };
    });
  const known = [
    // Typing the edge's own label keeps it.
    ...offer("Remove the edge", own && !typed ? [own.label] : [], true),
    ...offer("Keep it", own ? [own.label] : []),
    ...offer(
      own ? "Relabel it" : "Label the edge",
      all.filter((one) => one !== own?.label),
    ),
  ];
  const isNew = typed && !closed && !all.includes(typed);
  return typedFirst(known, offer("As a new label", isNew ? [typed] : []), typed);
}

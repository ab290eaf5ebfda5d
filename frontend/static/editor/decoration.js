/** What the label picker offers for function tags and empty elements. */

/**
 * @import {Option} from "./draft.js"
 * @import {Inventory, State} from "./types.js"
 */

export const WITH_FUNCTIONS = "With function tags";

/** @type {(described: Record<string, string>, label: string) => string} */
export const describe = (described, label) =>
  Object.hasOwn(described, label) ? described[label] : "";

/**
 * Exact matches first, then those that begin with what was typed, then those that hold it.
 * @type {(names: string[], typed: string) => string[]}
 */
function matching(names, typed) {
  const lower = typed.toLowerCase();
  /** @param {string} name */
  const distance = (name) =>
    [name.toLowerCase() === lower, name.toLowerCase().startsWith(lower), true].indexOf(true);
  return names
    .filter((name) => name.toLowerCase().includes(lower))
    .sort((a, b) => distance(a) - distance(b));
}

/**
 * `np-sbj` as the label NP with the function tag SBJ, spelt as the tag set has them.
 * @type {(typed: string, inventory: Inventory) => Partial<Option>}
 */
export function withFunctions(typed, inventory) {
  const [head, ...tags] = typed.split("-");
  if (!head || !tags.length || tags.includes("")) return {};
  /** @type {(described: Record<string, string>, text: string) => string} */
  const spelt = (described, text) =>
    Object.keys(described).find((name) => name.toLowerCase() === text.toLowerCase()) ?? text;
  const functions = tags
    .filter((tag) => !/^\d+$/.test(tag))
    .map((tag) => spelt(inventory.function, tag));
  return { label: spelt(inventory.phrase, head), functions, group: WITH_FUNCTIONS };
}

/**
 * Each option carries the whole list of tags that choosing it leads to.
 * @type {(state: State, typed: string, inventory: Inventory, closed: boolean) => Option[]}
 */
export function functionOptions({ annotation, cursor, empty }, typed, inventory, closed) {
  const own = (empty === null ? annotation.marks[cursor] : annotation.empties[empty]).functions;
  const proposed = empty === null && annotation.marks[cursor].proposed;
  /** @type {(group: string, names: string[], result: (name: string) => string[]) => Option[]} */
  const offer = (group, names, result) =>
    matching(names, typed).map((label) => {
      const description = describe(inventory.function, label);
      return { label, is_tag: false, group, description, functions: result(label) };
    });
  const others = Object.keys(inventory.function).filter((name) => !own.includes(name));
  const isNew = typed && !closed && ![...own, ...others].includes(typed);
  return [
    ...offer("Keep the proposal", proposed ? own : [], () => own),
    ...offer("Remove", own, (name) => own.filter((one) => one !== name)),
    ...offer("Instead of the proposal", proposed ? others : [], (name) => [name]),
    ...offer("Add", others, (name) => [...own, name]),
    ...offer("As a new function tag", isNew ? [typed] : [], (name) =>
      proposed ? [name] : [...own, name],
    ),
  ];
}

/** @type {(typed: string, inventory: Inventory) => Option[]} */
export function emptyOptions(typed, inventory) {
  const parts = typed.toLowerCase().split(/\s+/);
  const known = Object.keys(inventory.empty)
    .filter((name) => parts.every((part) => name.toLowerCase().includes(part)))
    .sort((a, b) => (typed ? a.length - b.length : 0))
    .map((label) => ({
      label,
      is_tag: false,
      group: "Used in this project",
      description: inventory.empty[label],
    }));
  return [
    ...known,
    ...(parts.length > 1 ? [{ label: typed, is_tag: false, group: "As typed" }] : []),
  ];
}

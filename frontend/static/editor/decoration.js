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
 * List the names that hold what was typed: exact matches first, then those that begin with it.
 * @type {(names: string[], typed: string) => string[]}
 */
export function matching(names, typed) {
  const lower = typed.toLowerCase();
  /** @param {string} name */
  const distance = (name) =>
    [name.toLowerCase() === lower, name.toLowerCase().startsWith(lower), true].indexOf(true);
  return names
    .filter((name) => name.toLowerCase().includes(lower))
    .sort((a, b) => distance(a) - distance(b));
}

/** @type {(described: Record<string, string>, text: string) => string} */
const spelt = (described, text) =>
  Object.hasOwn(described, text)
    ? text
    : (Object.keys(described).find((name) => name.toLowerCase() === text.toLowerCase()) ?? text);

/**
 * Read `np-sbj-1=2` as the label NP with a function tag and two indices, spelt as in the tag set.
 * Many tags have hyphens of their own, so a tag is read so only if all its parts are known, or
 * if the project's words have edge labels.
 * @type {(typed: string, inventory: Inventory, isTag: boolean, wordEdges?: boolean)
 *   => Partial<Option>}
 */
export function withFunctions(typed, inventory, isTag, wordEdges = false) {
  const [head, ...parts] = typed.split(/(?=[-=])/);
  const isWellFormed = parts.every((part) => /^(-.+|=\d+)$/.test(part));
  if (!parts.length || /^[-=]/.test(head) || !isWellFormed) return {};
  /** @param {RegExp} sign */
  const number = (sign) =>
    parts.filter((part) => sign.test(part)).map((n) => Number(n.slice(1)))[0];
  const label = spelt(isTag ? inventory.tag : inventory.phrase, head);
  const functions = parts
    .filter((part) => !/^.\d+$/.test(part))
    .map((part) => spelt(inventory.function, part.slice(1)));
  const isKnown =
    Object.hasOwn(inventory.tag, label) &&
    functions.every((one) => Object.hasOwn(inventory.function, one));
  if (isTag && !isKnown && !wordEdges) return {};
  return {
    label,
    functions,
    index: number(/^-\d+$/),
    gap: number(/^=\d+$/),
    group: WITH_FUNCTIONS,
  };
}

/**
 * Put the option that was typed first, because Enter takes the first and must not complete it.
 * An option that differs only in case counts as typed, since the field shows it.
 * @type {(known: Option[], fresh: Option[], typed: string) => Option[]}
 */
export function typedFirst(known, fresh, typed) {
  const same =
    known.find(({ label }) => label === typed) ??
    known.find(({ label }) => label?.toLowerCase() === typed.toLowerCase()) ??
    fresh[0];
  const all = [...known, ...fresh];
  return same ? [same, ...all.filter((option) => option !== same)] : all;
}

/**
 * List the function tags to offer. Each option carries all the tags that the node would then have.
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
  const known = [
    ...offer("Keep the proposal", proposed ? own : [], () => own),
    ...offer("Remove", own, (name) => own.filter((one) => one !== name)),
    ...offer("Instead of the proposal", proposed ? others : [], (name) => [name]),
    ...offer(proposed ? "Beside the proposal" : "Add", others, (name) => [...own, name]),
  ];
  const fresh = offer("As a new function tag", isNew ? [typed] : [], (name) =>
    proposed ? [name] : [...own, name],
  );
  return typedFirst(known, fresh, typed);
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
  if (parts.length < 2) {
    // A word alone is no empty element yet, but those with that very word come first.
    /** @param {{label: string}} option */
    const hasWord = ({ label }) => Number(label.includes(` ${typed})`));
    return known.sort((a, b) => hasWord(b) - hasWord(a));
  }
  const label = typed.replace(/^[^\s(]+/, (name) =>
    name
      .split("-")
      .map((part, at) => spelt(at ? inventory.function : inventory.phrase, part))
      .join("-"),
  );
  return [{ label, is_tag: false, group: "As typed" }, ...known];
}

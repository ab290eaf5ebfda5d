/** Describing a node in the label picker: its words, its label, and the one action that results. */

import {
  describe,
  emptyOptions,
  functionOptions,
  typedFirst,
  WITH_FUNCTIONS,
  withFunctions,
} from "./decoration.js";
import { edgeOptions } from "./edges.js";
import { cancel, markedSpan, selected, selection } from "./state.js";
import { PLACEHOLDER, parentsOf, sameSpan } from "./tree.js";

/**
 * @import {Action, Draft, Inventory, Span, State} from "./types.js"
 * @typedef {{label: string | null, is_tag: boolean, group: string, description?: string, functions?: string[], index?: number, gap?: number}} Option
 *   A null label leaves the choice to the parser.
 */

/** @type {(state: State, kind: Draft["kind"]) => State} */
export function openDraft(state, kind) {
  const anchor = kind === "insert" ? state.anchor : null;
  const span = markedSpan({ ...state, anchor, pointed: null, draft: null });
  return {
    ...cancel(state),
    anchor,
    draft: {
      ...span,
      kind: state.words && kind !== "empty" ? "new" : kind,
      query: "",
      active: 0,
      place: "before",
    },
  };
}

/**
 * Open the picker for the secondary edge from the selected node to a phrase.
 * @type {(state: State, parent: number) => State}
 */
export const openEdge = (state, parent) => revise(openDraft(state, "edge"), { parent });

/** @type {(state: State, changes: Partial<Draft>) => State} */
export function revise(state, changes) {
  return state.draft ? { ...state, draft: { ...state.draft, active: 0, ...changes } } : state;
}

/** @type {(draft: Draft) => boolean} */
export const hasEdges = ({ kind }) => kind === "correct" || kind === "new";

/** @type {(state: State, edge: keyof Span, to: number) => State} */
export function moveEdge(state, edge, to) {
  if (!state.draft || !hasEdges(state.draft)) return state;
  const start = edge === "start" ? to : state.draft.start;
  const end = edge === "end" ? to : state.draft.end;
  const fits = 0 <= start && start < end && end <= state.annotation.tokens.length;
  return fits ? revise(state, { start, end }) : state;
}

/**
 * Move an edge of the draft by a word or by a sister, which is the largest node that touches the
 * edge on that side. In a draft of an empty element, change its place instead.
 * @type {(state: State, edge: keyof Span, by: number, unit: "word" | "sister") => State}
 */
export function nudge(state, edge, by, unit) {
  const { draft, annotation } = state;
  if (!draft) return state;
  if (draft.kind === "empty") {
    const places = placesAt(state);
    return revise(state, { place: places[places.indexOf(draft.place) + by] ?? draft.place });
  }
  if (unit === "word") return moveEdge(state, edge, draft[edge] + by);
  const [near, far] =
    by > 0 ? /** @type {const} */ (["start", "end"]) : /** @type {const} */ (["end", "start"]);
  const inward = edge === near;
  const passed = annotation.constituents.find(
    (node) => node[near] === draft[edge] && !(inward && by * (node[far] - draft[far]) >= 0),
  );
  return passed ? moveEdge(state, edge, passed[far]) : state;
}

/**
 * List the places where an empty element can go, in the order of the sentence.
 * @type {(state: State) => Draft["place"][]}
 */
export const placesAt = (state) =>
  selected(state).is_tag ? ["before", "after"] : ["before", "last", "after"];

/**
 * List the picker's options: what was typed, and then the labels that match it, best first.
 * @type {(state: State, inventory: Inventory, closed?: boolean, wordEdges?: boolean) => Option[]}
 */
export function optionsFor(state, inventory, closed = false, wordEdges = false) {
  const { draft, annotation } = state;
  if (!draft) return [];
  if (draft.kind === "function")
    return functionOptions(state, draft.query.trim(), inventory, closed);
  if (draft.kind === "edge") return edgeOptions(state, draft.query.trim(), inventory, closed);
  if (draft.kind === "empty") return emptyOptions(draft.query.trim(), inventory);
  const node = selected(state);
  const inPlace = draft.kind === "correct" && sameSpan(draft, node);
  const oneWord =
    draft.kind === "correct" && draft.start === node.start && draft.end === node.start + 1;
  const kinds =
    inPlace && node.is_tag ? [true, false] : inPlace || oneWord ? [false, true] : [false];
  const typed = draft.query.trim();
  const lower = typed.toLowerCase();

  /** @type {(label: string, is_tag: boolean) => number} */
  const likelihood = (label, is_tag) => {
    if (inPlace && !typed && label === node.label && is_tag === node.is_tag) return 2;
    const same =
      state.suggestions?.alternatives.filter((a) => a.label === label && a.is_tag === is_tag) ?? [];
    return same.reduce((sum, a) => sum + a.probability, 0);
  };
  /** @type {(label: string) => number} */
  const closeness = (label) =>
    [
      label === typed,
      label.toLowerCase() === lower,
      label.toLowerCase().startsWith(lower),
      true,
    ].indexOf(true);

  const known = kinds.flatMap((is_tag) => {
    const described = is_tag ? inventory.tag : inventory.phrase;
    const used = annotation.constituents.filter((n) => n.is_tag === is_tag).map((n) => n.label);
    return [...new Set([...Object.keys(described), ...used])]
      .filter((label) => label !== PLACEHOLDER && label.toLowerCase().includes(lower))
      .sort((a, b) => closeness(a) - closeness(b) || likelihood(b, is_tag) - likelihood(a, is_tag))
      .map((label) => ({
        label,
        is_tag,
        group: is_tag ? "Tags" : "Phrases",
        description: describe(described, label),
        // Typing a phrase's own label, and no more, says that it has no function tags.
        ...(inPlace && typed && !is_tag && label === node.label ? { functions: [] } : {}),
      }));
  });
  // The kind that holds the closest match comes first.
  const best = [...known].sort((a, b) => closeness(a.label) - closeness(b.label))[0];
  known.sort((a, b) => Number(b.group === best.group) - Number(a.group === best.group));

  /** @type {(option: Option) => number} */
  const isListed = ({ label, is_tag }) =>
    Number(Object.hasOwn(is_tag ? inventory.tag : inventory.phrase, label ?? ""));
  const fresh = kinds
    .filter((is_tag) => typed && !known.some((o) => o.label === typed && o.is_tag === is_tag))
    .map((is_tag) => ({
      label: typed,
      is_tag,
      group: is_tag ? "As a new tag" : "As a new phrase label",
      ...withFunctions(typed, inventory, is_tag, wordEdges),
    }))
    .filter((option) => !closed || option.group === WITH_FUNCTIONS)
    // ADVP-DIR is of the same kind as ADVP, wherever it is typed.
    .sort((a, b) => isListed(b) - isListed(a));
  const mayLeave = !typed && !inPlace && draft.kind !== "insert";
  const unlabelled = mayLeave ? [{ label: null, is_tag: false, group: "" }] : [];
  return [...unlabelled, ...typedFirst(known, fresh, typed)];
}

/**
 * Return the whole label as it will stand once this option is taken.
 * @type {(state: State, option: Option) => string}
 */
export function outcome(state, { label, is_tag, functions, index, gap }) {
  const { draft, annotation, cursor, empty } = state;
  if (!label || draft?.kind === "empty") return label ?? "";
  if (draft?.kind === "edge")
    return functions?.length
      ? `${label} of ${annotation.constituents[draft.parent ?? 0].label}`
      : "no edge";
  if (draft?.kind === "function" && empty !== null) {
    const own = annotation.empties[empty];
    const [, category, indices] = /^(-[^-]+-|[^-=]+).*?((?:[-=]\d+)*)$/.exec(own.label) ?? [];
    return [category, ...(functions ?? [])].join("-") + indices;
  }
  const category = draft?.kind === "function" ? selected(state).label : label;
  const inherits =
    draft?.kind === "function" || (draft?.kind === "correct" && is_tag === selected(state).is_tag);
  const own = inherits ? annotation.marks[cursor] : undefined;
  const tags = functions ?? (own?.proposed ? [] : own?.functions) ?? [];
  const [link, gapping] = [index ?? own?.index ?? null, gap ?? own?.gap ?? null];
  return (
    [category, ...tags, ...(link === null ? [] : [link])].join("-") +
    (gapping === null ? "" : `=${gapping}`)
  );
}

/** @type {(state: State, draft: Draft, option: Option) => Action} */
export function actionFor(
  state,
  { kind, start, end, place, parent: other },
  { label, is_tag, functions, index, gap },
) {
  const { cursor: position, annotation, empty } = state;
  const suffix = { functions, index, gap };
  const sisters = selection(state).filter((at) => at !== position);
  if (kind === "edge")
    return { route: "edge", body: { position, parent: other, label: functions?.[0] ?? null } };
  if (kind === "function" && empty !== null)
    return { route: "empties/change", body: { empty, functions } };
  if (kind === "function") return { route: "decoration", body: { position, functions } };
  if (kind === "empty") return { route: "empties/insert", body: { position, text: label, place } };
  if (kind === "insert") return { route: "insert", body: { position, label, ...suffix, sisters } };
  if (kind === "new") return { route: "span", body: { start, end, label, ...suffix } };
  const parent = annotation.constituents[parentsOf(annotation.constituents)[position]];
  const underSameParent = start === selected(state).start && end <= (parent?.end ?? end);
  if (label !== null && (is_tag || underSameParent)) {
    return {
      route: "corrections",
      body: { position, label, start, end: is_tag ? start + 1 : end, is_tag, ...suffix },
    };
  }
  return { route: "span", body: { start, end, label, ...suffix, replaces: position } };
}

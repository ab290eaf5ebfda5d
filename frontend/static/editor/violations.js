/** The rules that a tree breaks: finding them from a node, and their list in the side panel. */

import { html } from "./dom.js";
import { selectTarget, target } from "./state.js";
import { excerpt, PLACEHOLDER } from "./tree.js";

/** @import {Annotation, State, Target, Violation} from "./types.js" */

/** @type {(violation: Violation, target: Target) => boolean} */
const isAt = ({ position, empty }, target) =>
  (position ?? undefined) === target.position && (empty ?? undefined) === target.empty;

/**
 * List the violations that mark a node, errors first. A placeholder is plain enough unmarked.
 * @type {(annotation: Annotation, target: Target) => Violation[]}
 */
export function violationsAt({ violations, constituents }, target) {
  const isBlank = constituents[target.position ?? -1]?.label === PLACEHOLDER;
  return errorsFirst(violations.filter((one) => isAt(one, target) && !(isBlank && one.built_in)));
}

/** @param {Violation[]} violations */
const errorsFirst = (violations) =>
  ["error", "warning"].flatMap((kind) => violations.filter(({ severity }) => severity === kind));

/**
 * List the violations of the project's own rules, errors first.
 * @param {Annotation} annotation
 */
export const listed = ({ violations }) => errorsFirst(violations.filter((one) => !one.built_in));

/**
 * Return the violation that the keys act on: the selected node's, or else the first of all.
 * @type {(state: State, fits?: (violation: Violation) => boolean) => Violation | undefined}
 */
export function current(state, fits = () => true) {
  const all = listed(state.annotation);
  const own = all.filter((one) => isAt(one, target(state)));
  return (own.length ? own : all).find(fits);
}

/** @param {State} state */
export const fixable = (state) => current(state, ({ can_fix }) => can_fix);

/**
 * Select a violation's node. The root is not drawn, so its first child stands for it.
 * @type {(state: State, violation: Violation) => State}
 */
export const goTo = (state, { position, empty }) =>
  selectTarget(state, empty === null ? { position: position ?? 0 } : { empty });

/**
 * Select the next node that is marked with a violation, going round to the first.
 * @type {(state: State) => State}
 */
export function toNext(state) {
  const { annotation } = state;
  const places = errorsFirst(annotation.violations).filter((one) => {
    const place = one.empty === null ? { position: one.position ?? 0 } : { empty: one.empty };
    return violationsAt(annotation, place)[0] === one;
  });
  const next = places[places.findIndex((one) => isAt(one, target(state))) + 1] ?? places[0];
  return next ? goTo(state, next) : state;
}

/**
 * Name a violation's node by its label and its words.
 * @type {(annotation: Annotation, violation: Violation) => string}
 */
export function nodeOf({ constituents, marks, empties, tokens }, { position, empty }) {
  if (empty !== null) return `${empties[empty].label} ${empties[empty].words}`;
  if (position === null) return "The whole tree";
  const node = constituents[position];
  return `${node.label}${marks[position].suffix} “${excerpt(tokens, node, 24)}”`;
}

/**
 * Make the panel's rows. A button's index is its violation's place in the list, counted from 1.
 * @param {State} state
 */
export function violationRows(state) {
  const { annotation } = state;
  /** @type {(command: string, at: number, text: string, key?: string | false) => HTMLElement} */
  const button = (command, at, text, key) =>
    html(
      "button",
      { "data-command": command, "data-index": at + 1 },
      text,
      ...(key ? [html("kbd", { "aria-hidden": true }, key)] : []),
    );
  const broken = listed(annotation).map((one, at) =>
    html(
      "li",
      { class: one.severity, "aria-current": isAt(one, target(state)) },
      html("b", { dir: "auto", title: `The rule “${one.rule}”` }, one.message),
      html(
        "div",
        {},
        button("violation", at, nodeOf(annotation, one)),
        ...(one.can_fix ? [button("fix", at, "Fix", one === fixable(state) && "!")] : []),
        button("waive", at, "Waive", one === current(state) && "*"),
      ),
    ),
  );
  const waived = annotation.waived.map((one, at) =>
    html(
      "li",
      { class: "waived" },
      html("span", { dir: "auto" }, `${nodeOf(annotation, one)}: ${one.message}`),
      html(
        "div",
        {},
        html("span", { dir: "auto" }, `Waived by ${one.user}: ${one.reason}`),
        ...(one.own ? [button("unwaive", at, "Withdraw")] : []),
      ),
    ),
  );
  return [...broken, ...waived];
}

/**
 * List the warnings that the panel's violations do not repeat.
 * @param {Annotation} annotation
 */
export function otherWarnings(annotation) {
  const said = listed(annotation).map(({ message }) => message);
  return annotation.warnings.filter((text) => !said.includes(text));
}

/** The one table of commands, from which the keys, the buttons and the help are all made. */

import { DECORATE } from "./commands/decorate.js";
import { EDIT } from "./commands/edit.js";
import { MOVE } from "./commands/move.js";
import { RULES } from "./commands/rules.js";
import { VIEW } from "./commands/view.js";
import { WAITING } from "./session.js";

/**
 * @import {Screen} from "./screen.js"
 * @import {Session} from "./session.js"
 * @import {Action, Page, State} from "./types.js"
 *
 * @typedef {object} Context What a command works with.
 * @property {Session} session
 * @property {Screen} screen
 * @property {State} state
 * @property {number} index The alternative that a digit stands for, or a button's own number.
 * @property {(change: (state: State) => State) => void} change
 * @property {(route: string, more?: object) => Action} atCursor
 * @property {(route: string, more?: object) => Action} atEmpty
 * @property {(name: string, index?: number) => void} run
 *
 * @typedef {object} Command
 * @property {(context: Context) => unknown} run
 * @property {string[]} [keys] The first is shown on the button.
 * @property {string} [help]
 * @property {string} [button]
 * @property {(page: Page) => boolean} [isFor] Whether its button and its help are shown.
 * @property {(state: State, page: Page) => string} [caption] The button's text, if that changes.
 * @property {("words" | "empty")[]} [notOn] The selections that it cannot work on.
 * @property {(state: State, page: Page) => string | false} [obstacle]
 * @property {boolean} [whileRanked] Whether it works while the best trees are shown.
 * @property {boolean} [usesTrial] Whether an alternative that is being previewed stays so.
 * @property {boolean} [hasForm] Whether it opens a form, which can wait behind an unsaved edit.
 * @property {boolean} [once] Whether a key that is held down counts as one press.
 */

export const GROUPS = { Edit: EDIT, Decorate: DECORATE, Rules: RULES, Move: MOVE, View: VIEW };

/** @type {Record<string, Command>} */
export const COMMANDS = Object.assign({}, ...Object.values(GROUPS));

/**
 * Return the name of a key's command, with the alternative that a digit stands for.
 * @type {(key: string) => [string, number] | null}
 */
export function commandFor(key) {
  if (/^[1-9]$/.test(key)) return ["pick", Number(key) - 1];
  const name = Object.keys(COMMANDS).find((name) => COMMANDS[name].keys?.includes(key));
  return name ? [name, 0] : null;
}

/**
 * Say why a command cannot be used just now, or "" if it can.
 * @param {Session} session
 * @param {string} name
 */
export function obstacle({ state, page, saving, trouble }, name) {
  const { whileRanked, notOn = [], obstacle, hasForm } = COMMANDS[name];
  const isEdit = name in EDIT || name in DECORATE || name in RULES;
  if (saving && trouble && !hasForm && isEdit) return WAITING;
  if (state.ranked) return whileRanked ? "" : "Use one of these trees, or go back, first.";
  if (state.words && notOn.includes("words"))
    return "Words are selected. Enter makes them a phrase, and Esc goes back to the nodes.";
  if (state.empty !== null && notOn.includes("empty"))
    return "An empty element is selected, and that needs a node.";
  return obstacle?.(state, page) || "";
}

/**
 * @param {Session} session
 * @param {Screen} screen
 * @returns {(name: string, index?: number) => void}
 */
export function commander(session, screen) {
  return function run(name, index = 0) {
    // Commands work on the annotation's own tree, so that must be the one on the screen.
    const { trial } = session.state;
    const keepsTrial = COMMANDS[name].usesTrial || (name === "correct" && trial?.by === "key");
    if (trial && !keepsTrial) session.show(session.previews.trying(session.state, null));
    const { state } = session;
    const reason = obstacle(session, name);
    if (reason) session.say(reason);
    else {
      COMMANDS[name].run({
        session,
        screen,
        state,
        index,
        run,
        change: (change) => session.show(change(session.state)),
        atCursor: (route, more) => ({ route, body: { position: state.cursor, ...more } }),
        atEmpty: (route, more) => ({
          route: `empties/${route}`,
          body: { empty: state.empty, ...more },
        }),
      });
    }
  };
}

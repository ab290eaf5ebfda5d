/** Commands for the project's rules. A button names its violation, and a key takes the current. */

import { ask } from "../dialogs.js";
import { find } from "../dom.js";
import { current, fixable, goTo, listed, nodeOf, toNext } from "../violations.js";

/**
 * @import {Command} from "../commands.js"
 * @import {Page, Violation} from "../types.js"
 */

/** @param {Page} page */
const isFor = (page) => page.hasRules;

/** @param {Violation} violation */
const named = ({ rule, key }) => ({ rule, key });

/** @type {Record<string, Command>} */
export const RULES = {
  violation: {
    keys: ["%"],
    help: "Go to the next node that breaks a rule",
    isFor,
    obstacle: ({ annotation }) => !annotation.violations.length && "This tree breaks no rule.",
    run: ({ change, index }) =>
      change((s) => (index ? goTo(s, listed(s.annotation)[index - 1]) : toNext(s))),
  },
  fix: {
    keys: ["!"],
    help: "Apply the rule’s fix",
    isFor,
    once: true,
    run({ session, state, index }) {
      const violation = index ? listed(state.annotation)[index - 1] : fixable(state);
      if (violation) session.act({ route: "fix", body: named(violation) });
      else if (current(state)) session.say("That rule has no fix. Mend the tree, or waive it.");
    },
  },
  waive: {
    keys: ["*"],
    help: "Waive the rule for this node, with a reason",
    isFor,
    once: true,
    run({ session, state, index }) {
      const violation = index ? listed(state.annotation)[index - 1] : current(state);
      if (!violation) return;
      find("#waiving h2").textContent = `Waive for ${nodeOf(state.annotation, violation)}`;
      find("#waiving .broken").textContent = violation.message;
      ask(session, "#waiving", { reason: "" }, [], (_, { reason }) => [
        { route: "waive", body: { ...named(violation), reason }, keepsCursor: true },
      ]);
    },
  },
  unwaive: {
    run({ session, state, index }) {
      const body = named(state.annotation.waived[index - 1]);
      session.act({ route: "unwaive", body, keepsCursor: true });
    },
  },
};

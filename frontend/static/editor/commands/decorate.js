/** Commands for decoration: function tags, empty elements, links, lemmas and comments. */

import { openDetails, openSentence, openText } from "../dialogs.js";
import { openDraft } from "../draft.js";
import { openJump } from "../jump.js";
import { actionForKey } from "../label_keys.js";
import { target, toUntagged } from "../state.js";
import { WORDS } from "./words.js";

/** @type {Record<string, import("../commands.js").Command>} */
export const DECORATE = {
  functions: {
    keys: ["T"],
    button: "Function",
    help: "Add or remove a function tag",
    notOn: ["words"],
    run: ({ change }) => change((s) => openDraft(s, "function")),
  },
  empty: {
    keys: ["E"],
    button: "Empty",
    help: "Insert an empty element before the node, after it or as its last child",
    notOn: ["words", "empty"],
    run: ({ change }) => change((s) => openDraft(s, "empty")),
  },
  gap: {
    keys: ["H"],
    help: "Insert an empty element in a gap that you jump to",
    run: ({ change }) => change((s) => openJump(s, "gap")),
  },
  trace: {
    keys: ["Q"],
    button: "Trace",
    help: "Leave a co-indexed trace of the phrase in a gap, or link the one proposed there",
    notOn: ["words"],
    run: ({ change }) => change((s) => openJump(s, "trace")),
  },
  link: {
    keys: ["J"],
    button: "Link",
    caption: (state) => (state.linking ? "Link to this" : "Link"),
    help: "Co-index with another node, or drag one onto the other with Alt",
    notOn: ["words"],
    run({ session, state, change }) {
      const [first, second] = [state.linking, target(state)];
      if (first) session.act({ route: "coindex", body: { first, second } });
      else change((s) => ({ ...openJump(s, "node"), linking: second }));
    },
  },
  ...WORDS,
  details: {
    keys: ["M"],
    button: "Details",
    help: "Word, lemma, index and comment",
    hasForm: true,
    notOn: ["words"],
    run: ({ session }) => openDetails(session),
  },
  sentence: {
    keys: ["N"],
    button: "Sentence",
    help: "Comment on, split, merge or download the sentence",
    hasForm: true,
    run: ({ session }) => openSentence(session),
  },
  text: {
    keys: ["Ctrl+B"],
    button: "Text",
    help: "Edit or paste the tree as bracket text",
    run: ({ session }) => session.consult("text/", ({ text }) => openText(session, text)),
  },
  labelKey: {
    run({ session, state, index }) {
      const action = actionForKey(state, session.page.customised[index]);
      if (typeof action === "string") session.say(action);
      else session.act(action, action.body?.is_tag ? toUntagged : undefined);
    },
  },
  adopt: {
    run: ({ session, index, atCursor }) =>
      session.act({ ...atCursor("orphan", { orphan: index }), keepsCursor: true }),
  },
  discard: {
    run: ({ session, index }) =>
      session.act({ route: "orphan", body: { orphan: index }, keepsCursor: true }),
  },
};

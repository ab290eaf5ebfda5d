/** The buttons, the legend, the help and the messages around the tree. */

import { obstacle } from "./commands.js";
import { find, html, set, svg } from "./dom.js";
import { drawNode } from "./glyph.js";
import { BINDINGS } from "./keys.js";
import { DOUBT, isLocked, selected } from "./state.js";
import { keyOf } from "./tree.js";

/** @import {Session} from "./session.js" */

const LEGEND = {
  validated: "You have accepted it, and it stays",
  doubtful: `The parser gives it less than ${100 * DOUBT}%`,
  changed: "The last edit changed it",
  kept: "Earlier work of yours beyond the validated part",
  disputed: "It was imported, and the parser all but rules it out",
  locked: "Nothing under it can change",
};
const SLOW_MS = 300;
let slowTimer = 0;

export function buildControls() {
  for (const [bar, bindings] of Object.entries({
    "#toolbar": BINDINGS.Edit,
    "#decorbar": BINDINGS.Decorate,
    "#viewbar": BINDINGS.View,
  })) {
    for (const { command, keys, help, button } of bindings) {
      if (!button) continue;
      const attributes = {
        "data-command": command,
        title: help,
        class: command === "confirm" ? "primary" : "quiet",
      };
      const key = html("kbd", { "aria-hidden": true }, keys[0].replace("Enter", "↵"));
      find(bar).append(html("button", attributes, html("span", {}, button), key));
    }
  }
  for (const [mark, title] of Object.entries(LEGEND)) {
    const sample = svg(
      "svg",
      { viewBox: "-22 -16 44 32", width: 30, height: 22 },
      drawNode(svg("g"), { label: "", suffix: "" }, 30, [mark]),
    );
    find("#legend").append(html("li", { title }, sample, mark));
  }
  for (const [heading, bindings] of Object.entries(BINDINGS)) {
    const rows = bindings.map(({ keys, help }) =>
      html("div", {}, html("span", {}, help), ...keys.map((key) => html("kbd", {}, key))),
    );
    find("#keys").append(html("section", {}, html("h3", {}, heading), ...rows));
  }
}

/** @param {Session} session */
export function drawControls(session) {
  const { state, busy } = session;
  /** @type {Record<string, string>} */
  const captions = {
    lock: isLocked(state) ? "Unlock" : "Lock",
    predict: `Prediction ${state.annotation.predict ? "on" : "off"}`,
    link: state.linking ? "Link to this" : "Link",
    fold: state.folded.has(keyOf(selected(state))) ? "Unfold" : "Fold",
    foldAround: state.folded.size ? "Unfold all" : "Fold others",
  };
  for (const button of document.querySelectorAll("[role=toolbar] button")) {
    const command = button.getAttribute("data-command") ?? "";
    button.toggleAttribute("disabled", Boolean(obstacle(session, command)));
    if (command in captions && button.children[0].textContent !== captions[command]) {
      button.children[0].textContent = captions[command];
    }
  }
  set(find("[data-command=predict]"), { "aria-pressed": state.annotation.predict });

  const editor = set(find("#editor"), {
    "aria-busy": busy,
    "data-version": state.annotation.version,
  });
  clearTimeout(slowTimer);
  if (busy) slowTimer = setTimeout(() => editor.classList.add("slow"), SLOW_MS);
  else editor.classList.remove("slow");
  drawMessages(session);
}

/** @param {Session} session */
function drawMessages({ state, saving, trouble, notice }) {
  const { confirmed } = state.annotation;
  const [text, look] = saving
    ? [trouble ? "Not saved yet" : "Saving…", trouble ? "unsaved" : ""]
    : [confirmed ? "Confirmed" : "Saved", confirmed ? "confirmed" : ""];
  write(set(find("#saved"), { class: look }), text);
  const linking = state.linking
    ? "Choose the other end of the link: click it, or move to it and press Enter."
    : "";
  write(find("#notice"), notice || linking);
  const cause =
    trouble === "offline"
      ? "The server cannot be reached. Trying again…"
      : "You are no longer signed in. Reload the page to sign in.";
  const safety = saving
    ? "Your last edit is kept in this browser, and editing goes on once it is saved."
    : "All your edits are saved.";
  write(find("#trouble"), trouble ? `${cause}\n${safety}` : "");
}

/**
 * Screen readers announce these elements whenever they are written to.
 * @type {(element: HTMLElement, text: string) => void}
 */
function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
  element.hidden = !text;
}

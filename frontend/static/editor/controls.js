/** The buttons, the legend, the help and the messages around the tree. */

import { COMMANDS, GROUPS, obstacle } from "./commands.js";
import { find, html, set, svg } from "./dom.js";
import { drawNode } from "./glyph.js";
import { DOUBT } from "./state.js";

/** @import {Session} from "./session.js" */

const LEGEND = {
  validated: "You have accepted it, and it stays",
  doubtful: `The parser gives it less than ${100 * DOUBT}%`,
  changed: "The last edit changed it",
  kept: "Earlier work of yours beyond the validated part",
  disputed: "It was imported, and the parser all but rules it out",
  locked: "Nothing under it can change",
};
const PROMPTS = {
  node: "Type the letters on a node to go there.",
  word: "Type the letters over a word to select it.",
  end: "Type the letters over the phrase’s last word.",
  gap: "Type the letters in the gap for the empty element.",
  parent: "Type the letters on the new parent. Those above the tree stand for the root.",
  trace: "Type the letters in the gap for the trace.",
};
const SLOW_MS = 300;
let slowTimer = 0;

/** @param {import("./types.js").Page} page */
export function buildControls({ customised }) {
  const { afresh, ...view } = GROUPS.View;
  for (const [bar, commands] of Object.entries({
    "#toolbar": { ...GROUPS.Move, ...GROUPS.Edit },
    "#decorbar": { ...GROUPS.Decorate, afresh },
    "#viewbar": view,
  })) {
    for (const [command, { keys = [], help = "", button }] of Object.entries(commands)) {
      if (!button) continue;
      const attributes = {
        "data-command": command,
        title: help,
        class: command === "confirm" ? "primary" : "quiet",
      };
      const key = html(
        "kbd",
        { "aria-hidden": true },
        keys[0].replace("Enter", "↵").replace("Ctrl+", "^"),
      );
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
  const bound = customised
    .filter(({ key }) => key)
    .map(({ key, name }) => ({ keys: [`Shift+${key}`], help: name }));
  const groups = { ...GROUPS, ...(bound.length ? { "This project": bound } : {}) };
  for (const [heading, commands] of Object.entries(groups)) {
    const rows = Object.values(commands).flatMap(
      (/** @type {{keys?: string[], help?: string}} */ { keys = [], help }) =>
        help
          ? html("div", {}, html("span", {}, help), ...keys.map((key) => html("kbd", {}, key)))
          : [],
    );
    find("#keys").append(html("section", {}, html("h3", {}, heading), ...rows));
  }
}

/** @param {Session} session */
export function drawControls(session) {
  const { state, busy } = session;
  for (const button of document.querySelectorAll("[role=toolbar] button")) {
    const command = button.getAttribute("data-command") ?? "";
    button.toggleAttribute("disabled", Boolean(obstacle(session, command)));
    const caption = COMMANDS[command].caption?.(state);
    if (caption && button.children[0].textContent !== caption)
      button.children[0].textContent = caption;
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
  const linking =
    state.linking &&
    "Choose the other end: type its letters, click it, or move to it and press Enter.";
  write(find("#notice"), notice);
  write(find("#prompt"), linking || (state.jump ? PROMPTS[state.jump.purpose] : ""));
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

/** The buttons, the legend, the help and the messages around the tree. */

import { COMMANDS, GROUPS, obstacle } from "./commands.js";
import { find, html, set, svg } from "./dom.js";
import { drawNode } from "./drawing/glyph.js";
import { DOUBT } from "./state.js";
import { listed } from "./violations.js";

/** @import {Session} from "./session.js" */

const LEGEND = {
  validated: "You have accepted it, and it stays",
  doubtful: `The parser gives it less than ${100 * DOUBT}%`,
  changed: "The last edit changed it",
  kept: "Earlier work of yours beyond the validated part",
  answered: "A question about it has been answered",
  disputed: "It was imported, and the parser all but rules it out",
  locked: "Nothing under it can change",
  error: "It breaks a rule, and must be mended or waived",
  warning: "It is worth a second look",
};
const PROMPTS = {
  node: "Type the letters on a node to go there.",
  word: "Type the letters under a word to select it.",
  end: "Type the letters under the phrase’s last word.",
  gap: "Type the letters in the gap for the empty element.",
  parent: "Type the letters on the new parent. Those beside the top node stand for the root.",
  edge: "Type the letters on the phrase at the other end of the secondary edge.",
  trace: "Type the letters in the gap for the trace.",
};
const SLOW_MS = 300;
let slowTimer = 0;

/** @param {import("./types.js").Page} page */
export function buildControls(page) {
  const { customised } = page;
  const { afresh, ...view } = GROUPS.View;
  for (const [bar, commands] of Object.entries({
    "#toolbar": { ...GROUPS.Move, ...GROUPS.Edit },
    "#decorbar": { ...GROUPS.Decorate, afresh },
    "#viewbar": view,
  })) {
    for (const [command, { keys = [], help = "", button, isFor }] of Object.entries(commands)) {
      if (!button || isFor?.(page) === false) continue;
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
      { class: "tree", viewBox: "-22 -16 44 32", width: 30, height: 22 },
      drawNode(svg("g"), { label: "", suffix: "" }, 30, [mark]),
    );
    find("#legend").append(html("li", { title, "data-mark": mark }, sample, mark));
  }
  const bound = customised
    .filter(({ key }) => key)
    .map(({ key, name }) => ({ keys: [`Shift+${key}`], help: name }));
  const groups = { ...GROUPS, ...(bound.length ? { "This project": bound } : {}) };
  for (const [heading, commands] of Object.entries(groups)) {
    const rows = Object.values(commands).flatMap(
      (/** @type {Partial<import("./commands.js").Command>} */ { keys = [], help, isFor }) =>
        help && isFor?.(page) !== false
          ? html("div", {}, html("span", {}, help), ...keys.map((key) => html("kbd", {}, key)))
          : [],
    );
    if (rows.length) find("#keys").append(html("section", {}, html("h3", {}, heading), ...rows));
  }
}

/** @param {Session} session */
export function drawControls(session) {
  const { state, busy } = session;
  for (const button of document.querySelectorAll("[role=toolbar] button")) {
    const command = button.getAttribute("data-command") ?? "";
    button.toggleAttribute("disabled", Boolean(obstacle(session, command)));
    const caption = COMMANDS[command].caption?.(state, session.page);
    if (caption && button.children[0].textContent !== caption)
      button.children[0].textContent = caption;
  }
  find("#legend [data-mark=answered]").hidden = !state.annotation.answered.length;
  for (const kind of ["error", "warning"])
    find(`#legend [data-mark=${kind}]`).hidden = !listed(state.annotation).some(
      ({ severity }) => severity === kind,
    );
  set(find("[data-command=predict]"), { "aria-pressed": state.annotation.predict });

  const editor = set(find("#editor"), {
    "aria-busy": busy,
    "data-version": state.annotation.version,
    "data-previews": session.previews.areIn ? "in" : "awaited",
  });
  editor.classList.toggle("trying", Boolean(state.trial?.outcome));
  clearTimeout(slowTimer);
  if (busy) slowTimer = setTimeout(() => editor.classList.add("slow"), SLOW_MS);
  else editor.classList.remove("slow");
  drawMessages(session);
}

/** @param {Session} session */
function drawMessages({ state, saving, trouble, notice }) {
  const { confirmed, needs_confirming } = state.annotation;
  const settled = needs_confirming ? ["Saved, but not confirmed", "reopened"] : ["Saved", ""];
  const pending = trouble ? ["Not saved yet", "unsaved"] : ["Saving…", ""];
  const [text, look] = saving ? pending : confirmed ? ["Confirmed", "confirmed"] : settled;
  write(set(find("#saved"), { class: look }), text);
  const linking =
    state.linking &&
    "Choose the other end: type its letters, click it, or move to it and press Enter.";
  write(find("#notice"), notice);
  const { trial } = state;
  const keys = trial?.by === "key" ? "Enter takes it, and Esc goes back." : "Click to take it.";
  const preview =
    trial?.outcome && !saving ? `A preview of alternative ${trial.index + 1}. ${keys}` : "";
  write(find("#prompt"), linking || (state.jump ? PROMPTS[state.jump.purpose] : preview));
  const cause = {
    offline: "The server cannot be reached. Trying again…",
    "disk full": "The server's disk is full. Ask whoever runs ippann to free some space.",
    "signed out": "You are no longer signed in. Reload the page to sign in.",
  }[trouble ?? "offline"];
  const safety = saving
    ? "Your last edit is kept in this browser, and editing goes on once it is saved."
    : "All your edits are saved.";
  write(find("#trouble"), trouble ? `${cause}\n${safety}` : "");
}

/**
 * Set a message only if it has changed, because screen readers announce every write.
 * @type {(element: HTMLElement, text: string) => void}
 */
function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
  element.hidden = !text;
}

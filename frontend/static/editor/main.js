/** Starts the editor, and routes keys and clicks to commands. */

import { COMMANDS, commander, commandFor, GROUPS } from "./commands.js";
import { datum, find } from "./dom.js";
import { KEYS, typeLabel } from "./jump.js";
import { letterOf, mirrored, nameOf } from "./keys.js";
import { listenToPointer } from "./pointer.js";
import { answerFor } from "./questions.js";
import { Screen } from "./screen.js";
import { Session } from "./session.js";

// The token is read from the cookie each time, because signing in again in another tab renews it.
const csrfToken = () => /(?:^|; )csrftoken=(\w+)/.exec(document.cookie)?.[1] ?? "";

/** @type {Session} */
const session = new Session(JSON.parse(find("#page").textContent ?? ""), csrfToken, () =>
  screen.draw(),
);
const screen = new Screen(session);
const run = commander(session, screen);
listenToPointer(session, screen, run);

addEventListener("keydown", (event) => {
  const name = session.state.annotation.right_to_left ? mirrored(nameOf(event)) : nameOf(event);
  const onControl = event.target instanceof Element && event.target.matches("button, a");
  const native =
    document.querySelector("dialog[open]") || (onControl && (name === "Enter" || name === "Space"));
  if (native || event.isComposing) return;
  const answer = session.questions.isShown && answerFor(name);
  if (answer) {
    event.preventDefault();
    // An answer is never held back for later, or it would go to a question that nobody has seen.
    if (!session.busy && !event.repeat) run(...answer);
    return;
  }
  const bound = session.page.customised.findIndex(
    ({ key }) => event.shiftKey && key === letterOf(event),
  );
  /** @type {[string, number] | null} */
  const command = bound >= 0 ? ["labelKey", bound] : commandFor(name);
  const repeated =
    event.repeat && (session.busy || session.state.jump || COMMANDS[command?.[0] ?? ""]?.once);

  if (session.state.draft && !session.busy) {
    if (!(repeated && name === "Enter") && screen.picker.press(name)) event.preventDefault();
    return;
  }
  if (session.state.cell && !session.busy) {
    // Until something is typed, undo and the other keys with Ctrl keep their meaning.
    const isCommand = command && name.startsWith("Ctrl+") && session.state.cell.typed === null;
    const isHeld = event.repeat && /^(Enter|Space|Delete|\d)$/.test(name);
    if (isHeld || screen.cells.press(keyInCell(name, event))) event.preventDefault();
    if (!isCommand) return;
  }
  const isText =
    !name.includes("Ctrl+") &&
    !name.includes("Alt+") &&
    (event.key.length === 1 ||
      name === "Backspace" ||
      (session.state.cell && name.endsWith("Tab")));
  if (!command && !((session.busy || session.state.jump) && isText)) return;
  event.preventDefault();
  if (repeated) return;
  session.whenReady(() => {
    if (document.querySelector("dialog[open]")) return;
    const { state } = session;
    if (state.draft) screen.picker.press(name) || screen.picker.type(event.key);
    else if (state.cell && !name.startsWith("Ctrl+"))
      screen.cells.press(keyInCell(name, event)) || screen.cells.type(event.key);
    else if (state.jump && KEYS.includes(name)) {
      const next = typeLabel(state, state.jump, name);
      if (typeof next === "number") run("land", next);
      else session.show(next);
    } else if (command) {
      // Scrolling and zooming bring other labels into sight. Anything else puts them away.
      if (state.jump && !(command[0] in GROUPS.View)) session.show({ ...state, jump: null });
      run(...command);
    }
  });
});

/**
 * In a cell, a letter such as é is text, even if it stands where other keyboards have a digit.
 * @type {(name: string, event: KeyboardEvent) => string}
 */
const keyInCell = (name, { key }) => (/^\d$/.test(name) ? key : name);

const NUMBERED = ["pick", "reply", "land", "adopt", "discard", "changeEdge"];

addEventListener("click", ({ target }) => {
  const command = datum(target, "command");
  const index = Number(datum(target, "index"));
  // An alternative that was clicked belongs to the tree on the screen, not to the one on its way.
  if (command && !(session.busy && (NUMBERED.includes(command) || command in GROUPS.Rules)))
    session.whenReady(() => run(command, index));
  if (target === find("#notice") && getSelection()?.isCollapsed) session.say("");
});

// The mouse leaves the focus where it is, so that the keys keep their meaning.
find("#editor").addEventListener("mousedown", (event) => {
  const onButton = event.target instanceof Element && event.target.closest("button, [role=option]");
  if (onButton || (session.state.draft && event.target !== find("#label"))) event.preventDefault();
});

addEventListener("beforeunload", (event) => {
  if (session.saving && session.trouble) event.preventDefault();
});
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

screen.draw();
find("#canvas").focus();
const unsent = session.connection.unsent();
if (unsent) session.resend(unsent);
else session.show(session.state); // That sends for the confidences.

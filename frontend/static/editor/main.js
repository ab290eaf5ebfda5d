/** Starts the editor, and routes keys and clicks to commands. */

import { commander } from "./commands.js";
import { datum, find } from "./dom.js";
import { commandFor, mirrored, nameOf } from "./keys.js";
import { listenToPointer } from "./pointer.js";
import { Screen } from "./screen.js";
import { Session } from "./session.js";

/** Holding one of these down would run through whole sentences. */
const ONCE_A_PRESS = ["confirm", "skip", "delete", "pick", "correct", "before", "after"];

// From the cookie, which signing in again in another tab renews.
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
  const command = commandFor(name);
  const repeated = event.repeat && (session.busy || ONCE_A_PRESS.includes(command?.[0] ?? ""));

  if (session.state.draft && !session.busy) {
    if (!(repeated && name === "Enter") && screen.picker.press(name)) event.preventDefault();
    return;
  }
  const isText =
    !name.includes("Ctrl+") &&
    !name.includes("Alt+") &&
    (event.key.length === 1 || name === "Backspace");
  if (!command && !(session.busy && isText)) return;
  event.preventDefault();
  if (repeated) return;
  session.whenReady(() => {
    if (document.querySelector("dialog[open]")) return;
    if (session.state.draft) screen.picker.press(name) || screen.picker.type(event.key);
    else if (command) run(...command);
  });
});

addEventListener("click", ({ target }) => {
  const command = datum(target, "command");
  const index = Number(datum(target, "index"));
  // An alternative that was clicked belongs to the tree on the screen, not to the one on its way.
  if (command && !(session.busy && ["pick", "adopt", "discard"].includes(command)))
    session.whenReady(() => run(command, index));
  if (target === find("#notice")) session.say("");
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
addEventListener("resize", () => screen.fit());

screen.fit();
find("#canvas").focus();
const unsent = session.connection.unsent();
if (unsent) session.act(unsent);

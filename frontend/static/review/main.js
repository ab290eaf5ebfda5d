/**
 * The pages for disputes and conflicts, which show one difference at a time.
 * The form's radio buttons hold the choices.
 */

import { datum, find, html, set } from "../editor/dom.js";
import { nextUndecided } from "./focus.js";
import { drawPane } from "./pane.js";

/** @type {import("./focus.js").Figure[]} */
const figures = JSON.parse(find("#figures").textContent ?? "");
const form = find("#verdict");
const fieldsets = [...form.querySelectorAll("fieldset")];
const radios = fieldsets.map((fieldset) => [...fieldset.querySelectorAll("input")]);
const view = { current: 0, whole: false, sent: false };

const sides = () =>
  radios.map(([first, second]) => (first.checked ? 0 : second.checked ? 1 : null));

/** @param {number} current */
function show(current, notice = "") {
  const hadFocus = fieldsets[view.current]?.contains(document.activeElement);
  const [chosen, moved] = [sides(), current !== view.current];
  view.current = current;
  fieldsets.forEach((fieldset, at) => {
    fieldset.hidden = at !== current;
    const step = find(`[data-step="${at}"]`);
    const label = `Difference ${at + 1}, ${chosen[at] === null ? "open" : "decided"}`;
    set(step, { "aria-current": at === current, "aria-label": label });
    step.classList.toggle("taken", chosen[at] !== null);
  });
  if (hadFocus && moved) radios[current][chosen[current] ?? 0].focus();
  const open = chosen.filter((side) => side === null).length;
  find("#left").replaceChildren(
    notice || (open ? `${open} to decide.` : "Ready to confirm."),
    html("span", { class: "unseen" }, ` ${fieldsets[current]?.textContent ?? ""}`),
  );
  markWords();
  draw();
}

function markWords() {
  const [{ tokens, differences }] = figures;
  if (!differences.length) return;
  const { start, end } = differences[view.current].span;
  const mark = html("mark", {}, tokens.slice(start, end).join(" ") || "‸");
  const [before, after] = [tokens.slice(0, start).join(" "), tokens.slice(end).join(" ")];
  find("#sentence").replaceChildren(`${before} `, mark, ` ${after}`);
  find("#sentence").scrollTop = mark.offsetTop - 24;
}

function draw() {
  for (const pane of form.querySelectorAll("div.pane")) {
    const side = Number(datum(pane, "side"));
    const taken = sides().map((chosen) => chosen === side);
    drawPane(/** @type {HTMLElement} */ (pane), figures[side], { ...view, taken });
  }
}

/** @param {number} side */
function take(side) {
  if (!radios.length) return;
  radios[view.current][side].checked = true;
  const next = nextUndecided(sides(), view.current);
  show(next < 0 ? view.current : next);
}

/** @param {number} by */
const step = (by) => show(Math.max(Math.min(view.current + by, fieldsets.length - 1), 0));

/** @type {Record<string, () => void>} */
const KEYS = {
  1: () => take(0),
  2: () => take(1),
  ARROWLEFT: () => step(-1),
  ARROWRIGHT: () => step(1),
};
for (const control of form.querySelectorAll(":is(a, button)[aria-keyshortcuts]"))
  KEYS[control.getAttribute("aria-keyshortcuts") ?? ""] = () =>
    /** @type {HTMLElement} */ (control).click();

addEventListener("keydown", (event) => {
  const target = /** @type {Element} */ (event.target);
  const isArrow = event.key.startsWith("Arrow");
  // The arrows scroll a tree that has the focus, and every key is text in the comment.
  const isBusy = target.closest(isArrow ? "textarea, select, [role=img]" : "textarea, select");
  if (isBusy || event.ctrlKey || event.metaKey || event.altKey) return;
  // By the key's place too, for layouts whose digits need Shift or whose letters are not Latin.
  const place = /^[a-z]$/i.test(event.key) ? "" : event.code.replace(/^(Digit|Key)/, "");
  const action = KEYS[event.key.toUpperCase()] ?? KEYS[place];
  if (!action) return;
  event.preventDefault();
  if (isArrow || !event.repeat) action();
});

form.addEventListener("click", (event) => {
  const target = /** @type {Element} */ (event.target);
  const radio = target.closest("label")?.querySelector("input");
  const chosenStep = datum(target, "step");
  if (chosenStep) show(Number(chosenStep));
  else if (target.closest("[data-ticks]")) show(view.current);
  else if (radio && event.detail) {
    // The mouse moves on as a digit does. The radio buttons' own keys stay where they are.
    if (target !== radio) event.preventDefault();
    take(Number(radio.value));
  }
});
form.addEventListener("change", () => show(view.current));

find("#whole").addEventListener("click", () => {
  view.whole = !view.whole;
  set(find("#whole"), { "aria-pressed": view.whole });
  draw();
});

form.addEventListener("submit", (event) => {
  const open = sides().indexOf(null);
  if (open >= 0 || view.sent) event.preventDefault();
  if (open >= 0) show(open, "Take a side in this one first.");
  else view.sent = true;
});

addEventListener("pageshow", () => {
  view.sent = false;
  show(view.current);
});
new ResizeObserver(draw).observe(find(".pair"));
show(0);

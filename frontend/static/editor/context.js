/** Shows the sentences around this one: one on each side, or as many as the user asks for. */

import { find, html } from "./dom.js";
import { prefer, preference } from "./preferences.js";

const AROUND = [1, 3, 10, 30, 100, 1000];

/**
 * @param {import("./types.js").Page} page
 * @param {number} by 1 shows more of the document, and -1 less.
 */
export async function showContext(page, by) {
  const step = Math.min(Math.max(preference("context") + by, 0), AROUND.length - 1);
  prefer("context", step);
  find("[data-command=lessContext]").hidden = !step;
  const answer = step
    ? await fetch(`${page.context}?around=${AROUND[step]}`).catch(() => null)
    : null;
  const { before = [], after = [] } = answer?.ok ? await answer.json() : {};
  /** @param {{id: number, tokens: string[]}} sentence */
  const link = ({ id, tokens }) =>
    html("a", { href: page.here.replace(/\d+\/$/, `${id}/`), dir: "auto" }, `${tokens.join(" ")} `);
  find("#earlier").replaceChildren(...before.map(link));
  find("#later").replaceChildren(...after.map(link));
  find("#earlier").scrollTop = find("#earlier").scrollHeight;
  find(".context").classList.toggle("wide", Boolean(step));
}

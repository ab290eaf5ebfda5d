/** Keeps the parts of a page that show background work up to date, without touching its forms. */

const BUSY_MS = 1000;
const IDLE_MS = 5000;

/** @param {Element} part */
const shown = (part) =>
  part.innerHTML.replace(/name="(csrfmiddlewaretoken|submission_key)" value="[^"]*"/g, "");

/** @param {Element} part */
async function refresh(part) {
  const response = await fetch(location.href);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const newer = page.getElementById(part.id);
  if (response.ok && !newer && part.getAttribute("data-refreshing") === "once")
    part.classList.add("over");
  // Nothing may move under the pointer or the keyboard while someone is about to press it.
  const inUse = part.querySelector("button:hover, a:hover, :focus-visible");
  if (newer && !inUse && shown(newer) !== shown(part)) part.replaceChildren(...newer.childNodes);
}

for (const part of document.querySelectorAll("[data-refreshing]")) {
  const later = () =>
    setTimeout(
      async () => {
        if (!document.hidden) await refresh(part).catch(() => {});
        if (!part.classList.contains("over")) later();
      },
      part.querySelector("progress") ? BUSY_MS : IDLE_MS,
    );
  later();
}

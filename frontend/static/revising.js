/** The pages that search and revise: a count that comes later, ticks, and the queue's keys. */

for (const count of document.querySelectorAll("[data-count]")) {
  fetch(count.getAttribute("data-count") ?? "")
    .then((response) => response.json())
    .then((all) => {
      count.textContent = all.text;
    })
    .catch(() => {}); // what is shown is still true
}

const preview = document.getElementById("preview");
if (preview instanceof HTMLFormElement) {
  const tell = () => {
    const given = new FormData(preview);
    const unticked = new Set(`${given.get("unticked")} ${given.get("shown")}`.match(/\S+/g));
    for (const hit of given.getAll("ticked")) unticked.delete(String(hit));
    const status = /** @type {Element} */ (document.getElementById("unticked-count"));
    status.textContent = unticked.size ? `${unticked.size.toLocaleString("en")} unticked` : "";
  };
  preview.addEventListener("click", tell);
  tell();

  // What is applied is what was previewed, so a rule that has been retyped must be seen first.
  document.querySelector("form.rule")?.addEventListener("input", () => {
    preview.querySelector("[name=apply]")?.setAttribute("disabled", "");
    document.querySelector("form.rule button")?.classList.add("primary");
  });
}

let isLeaving = false;
addEventListener("pageshow", () => {
  isLeaving = false;
});
addEventListener("keydown", (event) => {
  const isTyping = event.target instanceof Element && event.target.closest("input, textarea");
  if (isTyping || isLeaving || event.repeat || event.ctrlKey || event.metaKey || event.altKey)
    return;
  // On a keyboard of another script, the keys are where they would be on a Latin one.
  const key = /^[a-z\d]$/i.test(event.key) ? event.key : /^Key(.)$/.exec(event.code)?.[1];
  const control = document.querySelector(`[aria-keyshortcuts="${key?.toUpperCase()}"]`);
  if (!(control instanceof HTMLElement)) return;
  if (control instanceof HTMLInputElement) {
    event.preventDefault();
    control.focus();
    return control.select();
  }
  isLeaving = true;
  control.click();
});

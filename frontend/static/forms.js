/** Shows that a slow form is at work, and keeps it from being sent twice. */

for (const form of document.querySelectorAll("form[data-busy]")) {
  const button = form.querySelector("button");
  if (!button) continue;
  const idle = button.textContent;
  form.addEventListener("submit", () => {
    button.disabled = true;
    button.replaceChildren(
      `${form.getAttribute("data-busy")} `,
      document.createElement("progress"),
    );
  });
  // The back button restores the page as it was left.
  addEventListener("pageshow", () => {
    button.disabled = false;
    button.textContent = idle;
  });
}

/** What the pages' forms do besides being sent: show progress, copy a link, tick many boxes. */

/** @type {(form: Element, selector: string) => HTMLElement} */
const part = (form, selector) => /** @type {HTMLElement} */ (form.querySelector(selector));

/** Someone who stops the page from loading gets the buttons back after this long. */
const DISABLED_MS = 10_000;

// A form's buttons are disabled once it is sent. The server ignores a repetition in any case.
addEventListener("submit", (event) => {
  const form = /** @type {HTMLFormElement} */ (event.target);
  if (event.defaultPrevented || form.getAttribute("method") !== "post") return;
  const buttons = [...document.querySelectorAll("button")].filter(
    (button) => button.form === form && button.type === "submit" && !button.disabled,
  );
  /** @param {boolean} disabled */
  const disable = (disabled) => () => {
    for (const button of buttons) button.disabled = disabled;
  };
  setTimeout(disable(true)); // not at once, or the pressed button's value would not be sent
  setTimeout(disable(false), DISABLED_MS);
  addEventListener("pageshow", disable(false), { once: true });
});

/**
 * Gives a form a new one-time key, so that the server takes it for a new attempt.
 * @param {HTMLFormElement} form
 */
function renewKey(form) {
  const key = crypto.getRandomValues(new Uint32Array(4)).join("-");
  part(form, "[name=submission_key]").setAttribute("value", key);
}

/**
 * The server answers with a line of JSON for each step. The form stays filled in, so that after
 * an error the same files can be sent again with other options.
 * @param {HTMLFormElement} form
 */
async function runImport(form) {
  const bar = /** @type {HTMLProgressElement} */ (part(form, "progress"));
  bar.removeAttribute("value");
  part(form, ".progress small").textContent = "Uploading…";
  const headers = { Accept: "application/jsonl" };
  const response = await fetch(location.pathname, {
    method: "POST",
    headers,
    body: new FormData(form),
  });
  if (response.redirected) return { error: "You are no longer signed in. Reload the page." };
  if (!response.ok && response.headers.get("Content-Type") === "application/json")
    return { error: (await response.json()).detail };
  if (!response.ok || !response.body) {
    return {
      error:
        "The server refused that. The limits are 32 MB pasted, and 256 MB or 500 files uploaded (a zip can hold more).",
    };
  }
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let text = "";
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    const lines = (text + piece.value).split("\n");
    text = lines.pop() ?? "";
    for (const step of lines.map((line) => JSON.parse(line))) {
      if (!("fraction" in step)) return step;
      bar.value = step.fraction;
      part(form, ".progress small").textContent =
        `${step.sentences.toLocaleString("en")} sentences read`;
    }
  }
  throw new Error("The answer was cut short.");
}

document.getElementById("import")?.addEventListener("submit", async (event) => {
  event.preventDefault();
  const form = /** @type {HTMLFormElement} */ (event.target);
  const [problem, progress, button] = [".error", ".progress", "button"].map((one) =>
    part(form, one),
  );
  [problem.hidden, progress.hidden, button.hidden] = [true, false, true];
  const outcome = await runImport(form).catch(() => ({
    error: "The connection was lost. Reload the page to see whether the import finished.",
    mayHaveFinished: true,
  }));
  [progress.hidden, button.hidden] = [true, false];
  if (outcome.location) return location.assign(outcome.location);
  if (!outcome.mayHaveFinished) renewKey(form);
  [problem.textContent, problem.hidden] = [outcome.error, false];
  part(form, "details").setAttribute("open", "");
  problem.scrollIntoView({ block: "nearest" });
});

for (const form of document.querySelectorAll("form[data-live]")) {
  /** @param {boolean} checking */
  const show = (checking) => {
    [part(form, ".outcome").hidden, part(form, ".progress").hidden] = [checking, !checking];
  };
  form.addEventListener("change", () => {
    show(true);
    /** @type {HTMLFormElement} */ (form).requestSubmit();
  });
  addEventListener("pageshow", () => show(false));
}

document.getElementById("copy-secret")?.addEventListener("click", async ({ target }) => {
  const field = /** @type {HTMLInputElement} */ (document.getElementById("secret"));
  field.select(); // which is all that a page served without HTTPS may do
  if (!navigator.clipboard) return;
  await navigator.clipboard.writeText(field.value);
  /** @type {Element} */ (target).textContent = "Copied";
});

// One press ticks a whole column: every document, or one annotator's side of every difference.
for (const button of document.querySelectorAll("button[data-ticks]")) {
  button.addEventListener("click", () => {
    const boxes = [...document.querySelectorAll(button.getAttribute("data-ticks") ?? "")].map(
      (box) => /** @type {HTMLInputElement} */ (box),
    );
    const wanted = boxes.some((box) => !box.checked || box.type === "radio");
    for (const box of boxes) box.checked = wanted;
  });
}

for (const form of document.querySelectorAll("form[data-slow]")) {
  form.addEventListener("submit", () => part(form, ".progress").removeAttribute("hidden"));
  addEventListener("pageshow", () => part(form, ".progress").setAttribute("hidden", ""));
}

/** Shows the first sentences of what is about to be imported. The import never waits for it. */

const PAUSE_IN_TYPING = 300;
/** An archive can only be read whole, and a larger one would hold up the upload itself. */
const LARGEST_ARCHIVE = 32 * 2 ** 20;

/**
 * The form with only the start of its text, or of its first file. Null if that is too large.
 * @param {HTMLFormElement} form
 * @param {number} bytes
 */
async function startOf(form, bytes) {
  const body = new FormData(form);
  const file = /** @type {File} */ (body.get("file"));
  body.set("text", String(body.get("text")).slice(0, bytes + 1));
  body.delete("file");
  body.delete("submission_key"); // a preview changes nothing, and must be made afresh each time
  if (file.name) {
    const archive = (await file.slice(0, 2).text()) === "PK";
    if (archive && file.size > LARGEST_ARCHIVE) return null;
    body.set("file", archive ? file : file.slice(0, bytes + 1), file.name);
  }
  return body;
}

/**
 * @param {HTMLFormElement} form
 * @param {HTMLElement} panel
 */
function watch(form, panel) {
  const output = /** @type {HTMLElement} */ (panel.querySelector("[aria-live]"));
  let [timer, request] = [0, new AbortController()];

  /** @param {AbortSignal} signal */
  async function show(signal) {
    const body = await startOf(form, Number(panel.dataset.bytes));
    if (body && !body.has("file") && !String(body.get("text")).trim()) {
      panel.classList.remove("shown");
      return;
    }
    panel.classList.add("shown");
    panel.classList.toggle("pasted", body !== null && !body.has("file"));
    panel.classList.toggle("cut", new FormData(form).get("kind") === "text");
    if (!body) {
      output.textContent = "This archive is too large to preview, but it can be imported.";
      return;
    }
    const response = await fetch(panel.dataset.address ?? "", { method: "POST", body, signal });
    if (!response.ok || response.redirected) throw new Error("The preview was refused.");
    output.innerHTML = await response.text();
  }

  /** @param {number} delay */
  function refresh(delay) {
    clearTimeout(timer);
    request.abort();
    request = new AbortController();
    const { signal } = request;
    timer = window.setTimeout(() => {
      show(signal).catch(() => {
        if (!signal.aborted) output.textContent = "There is no preview. You can still import.";
      });
    }, delay);
  }

  for (const part of [form, panel]) {
    part.addEventListener("input", ({ target }) =>
      refresh(target instanceof HTMLTextAreaElement ? PAUSE_IN_TYPING : 0),
    );
  }
  refresh(0); // the browser may have kept what was in the form
}

const form = document.getElementById("import");
const panel = document.getElementById("preview");
if (form instanceof HTMLFormElement && panel) watch(form, panel);

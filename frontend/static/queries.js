/** The boxes that take a query: Enter searches, and a CorpusSearch file can be opened in them. */

/**
 * Old query files are often in a Windows or a Mac encoding. The one that yields more small letters
 * is taken.
 * @param {ArrayBuffer} content
 */
function decode(content) {
  const mark = new Uint8Array(content.slice(0, 2)).join();
  const unicode = { "255,254": "utf-16le", "254,255": "utf-16be" }[mark] ?? "utf-8";
  try {
    return new TextDecoder(unicode, { fatal: true }).decode(content);
  } catch {
    const [windows, mac] = ["windows-1252", "macintosh"].map((encoding) =>
      new TextDecoder(encoding).decode(content),
    );
    const letters = (/** @type {string} */ text) => text.match(/\p{Ll}/gu)?.length ?? 0;
    const mayBeMac = new Uint8Array(content).some((byte) => byte >= 0x80 && byte < 0xa0);
    return mayBeMac && letters(mac) > letters(windows) ? mac : windows;
  }
}

/** No query within the limit on characters is longer than this. */
const MOST_BYTES = 80_000;

for (const box of document.querySelectorAll("textarea[data-query]")) {
  if (!(box instanceof HTMLTextAreaElement)) continue;
  const fit = () => {
    const lines = box.value.split("\n").length;
    box.rows = Math.min(Math.max(lines, Number(box.dataset.query)), 14);
    box.classList.toggle("code", lines > 1);
  };
  box.addEventListener("input", fit);
  fit();

  box.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
    const isOneLine = box.rows === 1 && !/^\s*(node|define):/.test(box.value);
    if (!(isOneLine || event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    box.form?.requestSubmit();
  });

  const picker = box.form?.querySelector("input[type=file]");
  if (!(picker instanceof HTMLInputElement)) continue;
  box.form?.querySelector("[data-opens]")?.addEventListener("click", () => picker.click());
  picker.addEventListener("change", async () => {
    const file = picker.files?.[0];
    if (!file) return;
    if (file.size > MOST_BYTES) {
      box.setCustomValidity(`${file.name} is too long to be a query.`);
      box.reportValidity();
      box.setCustomValidity("");
      return;
    }
    box.value = decode(await file.arrayBuffer()).trim();
    const script = box.form?.querySelector("textarea[name=script]");
    if (script instanceof HTMLTextAreaElement && /\}\s*:/.test(box.value)) script.value = "";
    box.form?.requestSubmit();
  });
}

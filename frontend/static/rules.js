/** Shows a rule's hits while it is being typed. */

const PAUSE_IN_TYPING = 300;

/**
 * @param {HTMLFormElement} form
 * @param {HTMLElement} panel
 */
function watch(form, panel) {
  const [output, invitation] = panel.children;
  let [timer, isAsking, shown] = [0, false, ""];

  const typed = () => {
    const given = new FormData(form);
    const names = ["csrfmiddlewaretoken", "pattern", "fix"];
    return new URLSearchParams(names.map((name) => [name, String(given.get(name))]));
  };

  /** @param {URLSearchParams} body */
  async function hits(body) {
    if (!body.get("pattern")?.trim()) return "";
    const response = await fetch(panel.dataset.address ?? "", { method: "POST", body });
    if (!response.ok || response.redirected) throw new Error("The preview was refused.");
    return response.text();
  }

  // One request at a time, so that a slow pattern cannot take up the server.
  async function refresh() {
    const body = typed();
    if (isAsking) return;
    panel.ariaBusy = String(`${body}` !== shown);
    if (`${body}` === shown) return;
    isAsking = true;
    try {
      output.innerHTML = await hits(body);
    } catch {
      output.textContent = "The hits could not be fetched. You can still save the rule.";
    }
    invitation.toggleAttribute("hidden", output.hasChildNodes());
    [isAsking, shown] = [false, `${body}`];
    refresh();
  }

  form.addEventListener("input", () => {
    clearTimeout(timer);
    panel.ariaBusy = String(`${typed()}` !== shown);
    timer = window.setTimeout(refresh, PAUSE_IN_TYPING);
  });
  refresh();
}

const form = document.getElementById("rule");
const panel = document.getElementById("hits");
if (form instanceof HTMLFormElement && panel) watch(form, panel);

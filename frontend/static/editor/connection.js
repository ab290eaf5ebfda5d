/**
 * Talking to the server. An action is kept in the browser's storage until the server has
 * answered, and is sent again under the same id for as long as it takes.
 */

/**
 * @import {Action, Annotation} from "./types.js"
 * @typedef {"offline" | "signed out" | "disk full" | null} Trouble
 * @typedef {{annotation: Annotation} | {refusal: string, conflict: boolean, page?: string}} Outcome
 */

export const STALE = Symbol("stale");
export const RETRY_MS = 1500;
const PATIENCE_MS = 120_000;

export class Connection {
  /**
   * @param {{api: string, storageKey: string}} page
   * @param {() => string} csrfToken
   * @param {(trouble: Trouble) => void} report
   */
  constructor({ api, storageKey }, csrfToken, report) {
    this.api = api;
    this.storageKey = storageKey;
    this.csrfToken = csrfToken;
    this.report = report;
  }

  /**
   * Fetch a route. The answer is null if there is none, and `STALE` if the version was outdated.
   * @param {string} route
   */
  async get(route) {
    try {
      const response = await fetch(this.api + route, { signal: AbortSignal.timeout(PATIENCE_MS) });
      this.report(isSignedOut(response) ? "signed out" : null);
      if (response.status === 409) return STALE;
      return response.ok ? await response.json() : null;
    } catch {
      this.report("offline");
      return null;
    }
  }

  /**
   * Ask what an action would lead to, without doing it. Null means that there was no answer.
   * @param {Action} action
   * @param {number} version
   * @returns {Promise<Annotation | null>}
   */
  async preview({ route, body }, version) {
    try {
      const response = await this.#post({ route: `${route}/preview`, body: { ...body, version } });
      return response.ok ? await response.json() : null;
    } catch {
      return null;
    }
  }

  /**
   * Return the action that was still unanswered when this sentence was last open.
   * @returns {Action | null}
   */
  unsent() {
    return JSON.parse(this.#stored((storage) => storage.getItem(this.storageKey)) ?? "null");
  }

  /**
   * Send an action until the server answers.
   * @param {Action} given One that has been sent before keeps its version and its id.
   * @param {number} version
   * @returns {Promise<Outcome>}
   */
  async send(given, version) {
    const id = crypto.getRandomValues(new Uint32Array(4)).join("-");
    const action = { ...given, body: { version, request_id: id, defer: true, ...given.body } };
    const text = JSON.stringify(action);
    this.#stored((storage) => storage.setItem(this.storageKey, text));
    for (;;) {
      const outcome = await this.#attempt(action).catch(() => /** @type {const} */ ("offline"));
      if (typeof outcome !== "string") {
        // Another tab may have put an action of its own there since.
        this.#stored((s) => s.getItem(this.storageKey) === text && s.removeItem(this.storageKey));
        this.report(null);
        return outcome;
      }
      this.report(outcome);
      await new Promise((resume) => setTimeout(resume, RETRY_MS));
    }
  }

  /**
   * @param {Action} action
   * @returns {Promise<Outcome | NonNullable<Trouble>>}
   */
  async #attempt(action) {
    const response = await this.#post(action);
    if (response.ok) return { annotation: await response.json() };
    if (isSignedOut(response)) return "signed out";
    if (response.status === 507) return "disk full";
    if (response.status > 501) return "offline"; // A proxy is answering for the server.
    const problem = await response.json().catch(() => ({
      detail: "The server failed on that edit. The terminal that runs ippann has the details.",
    }));
    if (problem.page) return { refusal: problem.detail, conflict: true, page: problem.page };
    return { refusal: Object.values(problem).flat().join(" "), conflict: response.status === 409 };
  }

  /** @param {Action} action */
  #post({ route, body }) {
    return fetch(`${this.api}${route}/`, {
      method: "POST",
      headers: { "Content-Type": "application/json", "X-CSRFToken": this.csrfToken() },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(PATIENCE_MS),
    });
  }

  /**
   * Use the browser's storage if it allows that. If not, the action still waits in memory.
   * @template T
   * @param {(storage: Storage) => T} use
   */
  #stored(use) {
    try {
      return use(localStorage);
    } catch {
      return null;
    }
  }
}

/** @param {Response} response */
const isSignedOut = (response) =>
  response.status === 401 || (response.status === 403 && !response.headers.has("Refused-For"));

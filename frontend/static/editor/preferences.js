/** How this browser's user likes the editor. Where storage is blocked, nothing is remembered. */

/** @param {string} name */
export function preference(name) {
  try {
    return Number(localStorage.getItem(`ippann:${name}`));
  } catch {
    return 0;
  }
}

/** @type {(name: string, value: number) => void} */
export function prefer(name, value) {
  try {
    localStorage.setItem(`ippann:${name}`, `${value}`);
  } catch {}
}

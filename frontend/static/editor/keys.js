/** Naming keystrokes, on any keyboard layout. */

/** @typedef {Pick<KeyboardEvent, "key" | "code" | "shiftKey" | "ctrlKey" | "metaKey" | "altKey">} Stroke */

/** @type {Record<string, string>} */
const NAMES = { ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓", " ": "Space" };
/** @type {Record<string, string>} */
const PLACES = { Comma: ",", Period: ".", Slash: "/" };

/**
 * Name a keystroke as the commands do. On a layout without Latin letters, or whose top row needs
 * Shift for digits, the key's place on the keyboard stands in.
 * @param {Stroke} stroke
 */
export function nameOf({ key, code, shiftKey, ctrlKey, metaKey, altKey }) {
  const place = /^(?:Key|Digit)(.)$/.exec(code)?.[1] ?? (/\p{L}/u.test(key) && PLACES[code]);
  const foreign = key.length === 1 && !/[a-z0-9?!*%+=,./-]/i.test(key);
  const name =
    NAMES[key] ??
    (place && foreign && !shiftKey ? place : key.length === 1 ? key.toUpperCase() : key);
  const shift = shiftKey && (key.length > 1 || ctrlKey || metaKey);
  return `${ctrlKey || metaKey ? "Ctrl+" : ""}${altKey ? "Alt+" : ""}${shift ? "Shift+" : ""}${name}`;
}

/**
 * Swap left and right, so that arrows move the way they point in a right-to-left sentence.
 * @param {string} name
 */
export function mirrored(name) {
  return /^Ctrl\+.$/.test(name)
    ? name
    : name.replace(/[←→]/, (arrow) => (arrow === "←" ? "→" : "←"));
}

/**
 * Name a letter key as if Shift were up.
 * @param {Stroke} stroke
 */
export const letterOf = ({ key, code, ctrlKey, metaKey, altKey }) =>
  /\p{L}/u.test(key) && nameOf({ key, code, ctrlKey, metaKey, altKey, shiftKey: false });

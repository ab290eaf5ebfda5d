/** Every command with its keys. The buttons and the help are made from this one table. */

/**
 * @typedef {object} Binding
 * @property {string} command
 * @property {string[]} keys The first is shown on the button.
 * @property {string} help
 * @property {string} [button]
 * @typedef {Pick<KeyboardEvent, "key" | "code" | "shiftKey" | "ctrlKey" | "metaKey" | "altKey">} Stroke
 */

/** @type {Record<string, Binding[]>} */
export const BINDINGS = {
  Edit: [
    { command: "pick", keys: ["1–9"], help: "Take that alternative" },
    {
      command: "correct",
      keys: ["Enter", "R"],
      button: "Correct",
      help: "Correct the label, the span or both",
    },
    {
      command: "shorten",
      keys: ["Shift+←"],
      help: "End one word earlier; move an empty element back",
    },
    {
      command: "lengthen",
      keys: ["Shift+→"],
      help: "End one word later; move an empty element on",
    },
    { command: "insert", keys: ["I"], button: "Insert", help: "Insert a parent over the node" },
    { command: "delete", keys: ["X", "Delete"], button: "Delete", help: "Delete the node" },
    { command: "accept", keys: ["Space"], button: "Accept", help: "Validate as far as the node" },
    { command: "lock", keys: ["L"], button: "Lock", help: "Lock or unlock the subtree" },
    {
      command: "doubt",
      keys: ["D"],
      button: "Most doubtful",
      help: "Go to the most doubtful node, then the next",
    },
    { command: "ranked", keys: ["K"], button: "Best trees", help: "Browse the best whole trees" },
    { command: "undo", keys: ["U", "Ctrl+Z"], button: "Undo", help: "Undo" },
    { command: "redo", keys: ["Y", "Ctrl+Y", "Ctrl+Shift+Z"], button: "Redo", help: "Redo" },
    { command: "skip", keys: ["S"], button: "Skip", help: "Leave the sentence for later" },
    {
      command: "confirm",
      keys: ["C", "Ctrl+Enter"],
      button: "Confirm and go on",
      help: "Confirm and go on",
    },
  ],
  Decorate: [
    { command: "functions", keys: ["T"], button: "Function", help: "Add or remove a function tag" },
    {
      command: "empty",
      keys: ["E"],
      button: "Empty",
      help: "Insert an empty element before the node",
    },
    {
      command: "link",
      keys: ["J"],
      button: "Link",
      help: "Co-index with another node, or drag one onto the other",
    },
    { command: "details", keys: ["M"], button: "Details", help: "Word, lemma, index and comment" },
    {
      command: "sentence",
      keys: ["N"],
      button: "Sentence",
      help: "Comment on, split, merge or download the sentence",
    },
  ],
  Move: [
    { command: "next", keys: ["→"], help: "Next node in reading order" },
    { command: "previous", keys: ["←"], help: "Previous node" },
    { command: "up", keys: ["↑"], help: "Parent" },
    { command: "down", keys: ["↓"], help: "First child; from a tag, its word" },
    {
      command: "words",
      keys: ["W"],
      help: "Select words: Shift and an arrow extend, Enter makes the phrase",
    },
    { command: "first", keys: ["Home"], help: "First node" },
    { command: "frontier", keys: ["End"], help: "First node not yet validated" },
    { command: "before", keys: ["PageUp"], help: "Previous sentence" },
    { command: "after", keys: ["PageDown"], help: "Next sentence" },
    { command: "cancel", keys: ["Escape"], help: "Cancel" },
  ],
  View: [
    {
      command: "predict",
      keys: ["P"],
      button: "Prediction on",
      help: "Switch prediction on or off",
    },
    {
      command: "afresh",
      keys: ["A"],
      button: "Parse afresh",
      help: "Let the parser redo the rest from this node on, imported nodes too",
    },
    { command: "fold", keys: ["F"], button: "Fold", help: "Fold or unfold the phrase" },
    {
      command: "foldAround",
      keys: ["O"],
      button: "Fold others",
      help: "Fold the phrases around it, or unfold all",
    },
    { command: "zoomOut", keys: ["-"], button: "Smaller", help: "Zoom out" },
    { command: "zoomIn", keys: ["+", "="], button: "Larger", help: "Zoom in" },
    { command: "fit", keys: ["0"], button: "Fit", help: "Fit the whole tree, and back" },
    { command: "panLeft", keys: ["Ctrl+←"], help: "Pan left" },
    { command: "panRight", keys: ["Ctrl+→"], help: "Pan right" },
    { command: "panUp", keys: ["Ctrl+↑"], help: "Pan up" },
    { command: "panDown", keys: ["Ctrl+↓"], help: "Pan down" },
    { command: "help", keys: ["?"], button: "Keys", help: "Show this help" },
  ],
};

/** @type {Record<string, string>} */
const NAMES = { ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓", " ": "Space" };

/**
 * A keystroke as the table writes it. On a layout without Latin letters, or whose top row needs
 * Shift for digits, the key's place on the keyboard stands in.
 * @param {Stroke} stroke
 */
export function nameOf({ key, code, shiftKey, ctrlKey, metaKey, altKey }) {
  const place = /^(?:Key|Digit)(.)$/.exec(code)?.[1];
  const foreign = key.length === 1 && !/[a-z0-9?+=-]/i.test(key);
  const name =
    NAMES[key] ??
    (place && foreign && !shiftKey ? place : key.length === 1 ? key.toUpperCase() : key);
  const shift = shiftKey && (key.length > 1 || ctrlKey || metaKey);
  return `${ctrlKey || metaKey ? "Ctrl+" : ""}${altKey ? "Alt+" : ""}${shift ? "Shift+" : ""}${name}`;
}

/**
 * The command's name, and the alternative that a digit stands for.
 * @type {(name: string) => [string, number] | null}
 */
export function commandFor(name) {
  if (/^[1-9]$/.test(name)) return ["pick", Number(name) - 1];
  const binding = Object.values(BINDINGS)
    .flat()
    .find(({ keys }) => keys.includes(name));
  return binding ? [binding.command, 0] : null;
}

/**
 * In a sentence that runs right to left, the arrows still move the way they point.
 * @param {string} name
 */
export function mirrored(name) {
  return /^Ctrl\+.$/.test(name)
    ? name
    : name.replace(/[←→]/, (arrow) => (arrow === "←" ? "→" : "←"));
}

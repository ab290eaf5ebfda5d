/** Measuring text in the fonts of tree.css. */

const FONTS = {
  word: ["16px", "--serif"],
  lemma: ["12px", "--serif"],
  value: ["10.5px", "--sans"],
  label: ["600 12px", "--sans"],
  tag: ["12px", "--sans"],
};
/** @type {Map<string, number>} */
const widths = new Map();
/** @type {Map<string, CanvasRenderingContext2D>} */
const pens = new Map();

/** @param {keyof typeof FONTS} kind */
function penFor(kind) {
  const pen = /** @type {CanvasRenderingContext2D} */ (
    document.createElement("canvas").getContext("2d")
  );
  const [size, family] = FONTS[kind];
  pen.font = `${size} ${getComputedStyle(document.documentElement).getPropertyValue(family)}`;
  pens.set(kind, pen);
  return pen;
}

/** @type {import("./layout.js").Measure} */
export function measure(text, kind) {
  const key = `${kind} ${text}`;
  const width = widths.get(key) ?? (pens.get(kind) ?? penFor(kind)).measureText(text).width;
  widths.set(key, width);
  return width;
}

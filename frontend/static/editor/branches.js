/** The shapes of the lines between nodes, as SVG paths. */

/** @typedef {{x: number, y: number}} Point */

/** @type {(from: Point, to: Point) => Point} */
const bend = (from, to) => ({
  x: (from.x + to.x) / 2,
  y: Math.min(from.y, to.y) - Math.min(20 + Math.abs(to.x - from.x) / 6, 70),
});

/** @type {(from: Point, to: Point) => string} */
export function arc(from, to) {
  const { x, y } = bend(from, to);
  return `M${from.x} ${from.y}Q${x} ${y} ${to.x} ${to.y}`;
}

/** @type {(from: Point, to: Point) => Point} */
export function middleOfArc(from, to) {
  const { x, y } = bend(from, to);
  return { x, y: y / 2 + (from.y + to.y) / 4 };
}

/** @type {(parent: Point, child: Point) => string} */
export function elbow(parent, child) {
  const across = child.x - parent.x;
  const radius = Math.min(Math.abs(across), 9);
  const corner = `Q${child.x} ${parent.y} ${child.x} ${parent.y + radius}`;
  return `M${parent.x} ${parent.y}H${child.x - Math.sign(across) * radius}${corner}V${child.y}`;
}

/**
 * In the indented layout: down from `parent`, at `x`, and then across.
 * @type {(parent: Point, child: Point, x: number) => string}
 */
export const rung = (parent, child, x) => `M${parent.x} ${parent.y}H${x}V${child.y}H${child.x}`;

/** Sharing a margin or a channel among lines that run along it. */

/**
 * Give each stretch the number of a lane, so that no two in one lane overlap. Shorter stretches get
 * the lower numbers, so nested ones do not cross. Of two as long, the earlier gets the lower.
 * @param {{from: number, to: number}[]} stretches
 */
export function lanesFor(stretches) {
  const lanes = stretches.map(() => -1);
  /** @param {number} at */
  const length = (at) => stretches[at].to - stretches[at].from;
  for (const at of [...stretches.keys()].sort((a, b) => length(a) - length(b))) {
    const { from, to } = stretches[at];
    const taken = lanes.filter(
      (_, other) => stretches[other].from < to && from < stretches[other].to,
    );
    lanes[at] = Math.max(-1, ...taken) + 1;
  }
  return lanes;
}

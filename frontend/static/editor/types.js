/**
 * @typedef {{start: number, end: number}} Span Tokens from `start` up to but not including `end`.
 * @typedef {Span & {label: string, is_tag: boolean}} Constituent
 * @typedef {Constituent & {probability: number}} Alternative
 * @typedef {{constituents: Constituent[], probability: number}} RankedTree
 *
 * @typedef {object} Annotation As the API sends it.
 * @property {number} version
 * @property {string[]} tokens
 * @property {Constituent[]} constituents
 * @property {number} validated
 * @property {boolean} confirmed
 * @property {number[] | null} confidences
 * @property {number} focus
 * @property {Alternative[]} alternatives
 * @property {number[]} kept
 * @property {number[]} locked
 * @property {boolean} predict
 * @property {boolean} can_undo
 * @property {boolean} can_redo
 * @property {string[]} notices
 * @property {string[]} warnings
 *
 * @typedef {{phrases: string[], tags: string[]}} Inventory
 *
 * @typedef {object} Page What the server puts in the page.
 * @property {Annotation} annotation
 * @property {Inventory} labels
 * @property {string} api
 * @property {string} onward
 * @property {string} storageKey
 * @property {boolean} hasModel
 * @property {number} confidenceLimit
 *
 * @typedef {{route: string, body?: Record<string, unknown>}} Action A request, less its version.
 *
 * @typedef {Span & {kind: "correct" | "insert" | "new", query: string, active: number}} Draft
 *   A node that is being described in the label picker.
 *
 * @typedef {object} State
 * @property {Annotation} annotation
 * @property {number} cursor The selected position in reading order.
 * @property {Set<number>} changed Positions that the latest edit changed.
 * @property {Set<string>} folded Keys of folded phrases.
 * @property {Alternative[] | null} alternatives For the cursor; null until they arrive.
 * @property {{anchor: number, head: number} | null} words Selected tokens, both ends included.
 * @property {Span | null} pointed A span that the mouse is dragging out or pointing at.
 * @property {Draft | null} draft
 * @property {{trees: RankedTree[], active: number} | null} ranked The k-best list, when open.
 */

export {};

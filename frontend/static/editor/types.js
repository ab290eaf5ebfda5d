/**
 * @typedef {{start: number, end: number}} Span Tokens from `start` up to but not including `end`.
 * @typedef {Span & {label: string, is_tag: boolean}} Constituent
 * @typedef {Constituent & {probability: number}} Alternative
 * @typedef {{constituents: Constituent[], probability: number}} RankedTree
 *
 * @typedef {{position?: number, empty?: number}} Target A node or an empty element.
 *
 * @typedef {object} Mark A node's decoration.
 * @property {string} suffix
 * @property {string[]} functions
 * @property {number | null} index
 * @property {number | null} gap
 * @property {string} lemma
 * @property {string} comment
 * @property {Record<string, string>} features
 * @property {boolean} proposed
 * @property {number | null} confidence Null unless the parser chose its decoration, or to have none.
 * @property {Record<string, number>} proposals The confidence in each layer that is still proposed.
 *
 * @typedef {object} Empty
 * @property {string} text
 * @property {string} label
 * @property {string[]} functions
 * @property {string} words
 * @property {number} token
 * @property {number} host
 * @property {boolean} displaced
 * @property {boolean} proposed
 * @property {number | null} confidence
 *
 * @typedef {{text: string, where: string, probability: number, option: {kind: string, value: string}}} Decoration
 *   Another way to decorate what is selected.
 *
 * @typedef {object} Violation A node that breaks a rule. The root has no position and no `empty`.
 * @property {string} rule
 * @property {string} key
 * @property {string} message
 * @property {"error" | "warning"} severity
 * @property {number | null} position
 * @property {number | null} empty
 * @property {boolean} can_fix
 * @property {boolean} built_in
 *
 * @typedef {object} Annotation A tree and its state, as the API sends it.
 * @property {number} sentence
 * @property {boolean} right_to_left
 * @property {Mark[]} marks
 * @property {Empty[]} empties
 * @property {Target[][]} links
 * @property {(Mark & {label: string, words: string})[]} orphans
 * @property {{position: number, rival: Constituent | null}[]} disputes
 * @property {string} comment
 * @property {number | null} focus_empty
 * @property {number} version
 * @property {string[]} tokens
 * @property {Constituent[]} constituents
 * @property {number} validated
 * @property {boolean} confirmed
 * @property {string[]} joined Those whose changes the latest action brought in.
 * @property {boolean} needs_confirming Whether it has edits that its confirmed tree lacks.
 * @property {boolean} deferred Whether its confidences, disputes and alternatives are yet to come.
 * @property {number[] | null} confidences
 * @property {number} focus
 * @property {Alternative[]} alternatives
 * @property {Decoration[]} decorations
 * @property {string[]} new_labels
 * @property {number[]} kept
 * @property {number[]} answered
 * @property {number[]} locked
 * @property {boolean} predict
 * @property {boolean} imported
 * @property {boolean} discontinuous
 * @property {number[]} parents Where each node hangs, even if its branch crosses others.
 * @property {{position: number, parent: number, label: string, confidence: number | null}[]} secondary_edges
 * @property {string[]} rows The names of the rows under the words.
 * @property {string} id
 * @property {boolean} can_undo
 * @property {boolean} can_redo
 * @property {string[]} notices
 * @property {string[]} warnings
 * @property {Violation[]} violations
 * @property {(Violation & {user: string, reason: string, own: boolean})[]} waived
 *
 * @typedef {Pick<Annotation, "alternatives" | "decorations"> & Partial<Pick<Annotation, "confidences" | "disputes">>} Advice
 *   The suggestions for a selection, with the tree's confidences if those were deferred.
 *
 * @typedef {Record<"phrase" | "tag" | "function" | "empty", Record<string, string>>} Inventory
 *   The tag set: descriptions, by kind and by label.
 *
 * @typedef {object} Page What the server puts in the page.
 * @property {Annotation} annotation
 * @property {Inventory} labels
 * @property {{kind: keyof Inventory, name: string, key: string, guidelines: string}[]} customised
 * @property {string} uses
 * @property {string} context
 * @property {boolean} wordEdges Whether the project's words have edge labels.
 * @property {boolean} mayCross Whether the project's scheme has crossing branches.
 * @property {{values: {row: string, tag: string | null, values: string[]}[], mayShare: boolean}} words
 *   The values that attributes have had, and whether there are secondary edges.
 * @property {string} notice
 * @property {string} api
 * @property {string} here
 * @property {string} onward
 * @property {boolean} closed
 * @property {string} storageKey
 * @property {boolean} hasModel
 * @property {boolean} hasRules
 * @property {boolean} checking Whether this is a quick check, which ends without confirming.
 * @property {{tokens: string[], any: boolean, translation: string[], links: number[][], arcs: Arcs | null}} guides
 *   A link is a position in the translation, then one in those tokens.
 *
 * @typedef {object} Arcs A sentence's dependencies. Each list has a value for every token.
 * @property {number[]} heads A position, or −1.
 * @property {string[]} relations
 * @property {string[]} classes
 * @property {string[]} features
 *
 * @typedef {object} Action A request to change the tree, without its version.
 * @property {string} route
 * @property {Record<string, unknown>} [body]
 * @property {boolean} [keepsCursor] Whether the cursor stays, instead of following the edit.
 * @property {string[]} [input] What was typed in a form for it, to be given back if it fails.
 * @property {boolean} [leaves] Whether the next sentence comes after it.
 *
 * @typedef {"before" | "after" | "last"} Place A gap beside a node, or after its last child.
 * @typedef {Target & {label: string, token?: number, place?: Place}} Spot A node, word or gap.
 * @typedef {{purpose: "node" | "word" | "end" | "gap" | "trace" | "parent" | "edge", spots: Spot[], typed: string}} Jump
 *
 * @typedef {"correct" | "insert" | "new" | "function" | "empty" | "edge"} Purpose
 * @typedef {Span & {kind: Purpose, query: string, active: number, place: Place, parent?: number}} Draft
 *   What is being described in the label picker. A secondary edge has a `parent`.
 * @typedef {{row: string, typed: string | null, part: number | null, active: number}} OpenCell
 *   The selected word's cell that is being edited, and the part of its value if one is picked.
 *
 * @typedef {{text: string, probability: number, node: Constituent | null, answer: object}} Reply
 * @typedef {Span & {text: string, position: number | null, empty: number | null, typed: string, yes: Reply, no: Reply | null, others: Reply[]}} Question
 * @typedef {{version: number, threshold: number, open: number, skipped: number, expected_errors: number, question: Question | null}} Asked
 *
 * @typedef {object} State
 * @property {Asked | null} asked The open question, or the news that none is left.
 * @property {Annotation} annotation
 * @property {number} cursor The selected position in reading order.
 * @property {number | null} empty The selected empty element, which then outranks the cursor.
 * @property {Target | null} linking What is to be co-indexed with the next thing chosen.
 * @property {number | null} anchor The other end of a run of selected sisters.
 * @property {Target | null} dropTarget What is under the node that is being dragged.
 * @property {Set<number>} changed Positions that the latest edit changed.
 * @property {Set<number>} newEmpties The empty elements that the latest edit brought.
 * @property {{index: number, outcome: State | null, by?: "key" | "mouse"} | null} trial
 *   The alternative that is being looked at, and what it leads to once that is known. Enter takes
 *   one that was stepped to, but not one that the mouse happens to rest on.
 * @property {Set<string>} folded Keys of folded phrases.
 * @property {{alternatives: Alternative[], decorations: Decoration[]} | null} suggestions
 *   The alternatives to what is selected, or null until they arrive.
 * @property {boolean} showsAll Whether the unlikely ones are listed too.
 * @property {Jump | null} jump The jump labels, while they are shown.
 * @property {{anchor: number, head: number} | null} words Selected tokens, both ends included.
 * @property {Span | null} pointed A span that the mouse is dragging out or pointing at.
 * @property {Draft | null} draft
 * @property {OpenCell | null} cell
 * @property {{trees: RankedTree[], active: number} | null} ranked The k-best list, when open.
 */

export {};

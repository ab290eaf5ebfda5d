"""Finding the nodes of a whole tree again in the editor's state that it was made from."""

from __future__ import annotations

from dataclasses import replace

from parser_core.decoration import join, restore
from parser_core.editing import State, Target
from parser_core.formats import Entry, Node, copy_of, descendants

_PLACE = "place in the continuous form"


def entry_and_targets(state: State) -> tuple[Entry, dict[Node, Target]]:
    """Return the state's whole tree, and the target of each of its nodes but the root's wrapper.

    All the nodes of an empty element have its target.
    """
    # Two empty elements may share their nodes, so the targets are those of a copy.
    flat, empties = join(state.tree, state.decoration), state.decoration.empties
    written, root = list(descendants(flat.root)), copy_of(flat.root)
    targets: list[Target | None] = [None] * flat.root.is_wrapper
    position = empty = 0
    while len(targets) < len(written):
        node = written[len(targets)]
        if empty < len(empties) and node is empties[empty].node:
            targets += [Target(empty, True) for _ in descendants(node)]
            empty += 1
        else:
            targets.append(Target(position))
            position += 1
    entry, nodes = replace(flat, root=root), list(descendants(root))
    if not any(node.true_parent or node.name for node in nodes):
        return entry, {node: to for node, to in zip(nodes, targets, strict=True) if to}
    for place, node in enumerate(nodes):  # `restore` copies the nodes, and this goes with them
        node.keep_spelling(_PLACE, str(place))
    entry, found = restore(entry), {}
    for node in descendants(entry.root):
        spelling = dict(node.spelling)
        if (kept := spelling.pop(_PLACE, "")) and (target := targets[int(kept)]):
            found[node] = target
        node.spelling = spelling
    return entry, found

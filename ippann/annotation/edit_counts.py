"""How many single edits lie between two trees of a sentence, with no help from the parser.

One edit sets a constituent with its function tags; inserts, changes or deletes an empty element;
sets or removes a link or a secondary edge; or sets one attribute of a word. Comments and the
spelling of words are not counted.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from parser_core import Constituent
from parser_core.decoration import function_tags, kind_of
from parser_core.editing import Nodes
from parser_core.evaluation import edit_distance
from parser_core.formats import Entry, Node, make_continuous
from parser_core.review import count_shared, shared_gaps, token_spans


class EditCount(NamedTuple):
    """The edits between two trees.

    `whole` counts all edits, and `skeleton` those among them to brackets, labels and tags.
    """

    skeleton: int
    whole: int


class _Parts(NamedTuple):
    nodes: dict[Node, Constituent]
    empties: Nodes

    @property
    def with_functions(self) -> Nodes:
        return tuple(
            one._replace(label="-".join([one.label, *sorted(function_tags(node.suffix))]))
            for node, one in self.nodes.items()
        )


def count_edits(before: Entry, after: Entry) -> EditCount:
    gaps = shared_gaps(before.tokens(), after.tokens())
    old = _parts(before, gaps)
    new = _parts(after, {at: at for at in range(len(after.tokens()) + 1)})
    whole = edit_distance(old.with_functions, new.with_functions)
    whole += edit_distance(old.empties, new.empties)
    by_place = {one[1:] if one.is_tag else one: node for node, one in old.nodes.items()}
    for node, one in new.nodes.items():
        earlier = by_place.get(one[1:] if one.is_tag else one, Node())
        whole += _attribute_edits(earlier, node)
        whole += max(len({*node.edges} - {*earlier.edges}), len({*earlier.edges} - {*node.edges}))
    links = count_shared(before, after).layers["links"].values()
    whole += sum(max(ours, theirs) - both for ours, theirs, both in links)
    return EditCount(edit_distance((*old.nodes.values(),), (*new.nodes.values(),)), whole)


def _attribute_edits(before: Node, after: Node) -> int:
    """Count the attributes of a word that differ, its lemma among them."""
    old, new = before.attributes, after.attributes
    changed = sum(old.get(name) != new.get(name) for name in {*old, *new})
    return changed + ((before.lemma or "") != (after.lemma or ""))


def _parts(entry: Entry, gaps: Mapping[int, int]) -> _Parts:
    """Places are counted in the other tree's tokens, and are negative where it has no such gap."""
    root, nodes, empties = make_continuous(entry).root, {}, []
    spans = token_spans(root)
    for node, span in spans.items():
        start, end = (gaps.get(at, -1 - at) for at in span)
        if span[0] == span[1]:
            continue
        if not (node is root and root.is_wrapper):
            nodes[node] = Constituent(node.label, start, end, node.word is not None)
        for child in node.children:
            at, stop = spans[child]
            if at == stop and (kind := kind_of(child)):
                empties.append(Constituent(kind.pattern, gaps.get(at, -1), 0))
    return _Parts(nodes, tuple(sorted(empties, key=lambda empty: empty.start)))

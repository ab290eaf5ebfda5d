"""An annotator's remark on a node."""

from __future__ import annotations

from parser_core.decoration.layers.protocol import NodeLayer
from parser_core.decoration.marks import Mark
from parser_core.formats import Node


def joined_comments(*comments: str) -> str:
    return " / ".join(dict.fromkeys(filter(None, comments)))


class Comments(NodeLayer[str]):
    """Two comments on one node never differ or conflict: both are kept."""

    name = "comments"

    def of(self, bearer: Mark | Node) -> str:
        return bearer.comment

    def put(self, mark: Mark, value: str) -> Mark:
        return mark._replace(comment=value)

    def added(self, own: str, orphaned: str) -> str:
        return " ".join(filter(None, (own, orphaned)))

    def merged(self, base: str, ours: str, theirs: str) -> str:
        return joined_comments(ours, theirs)

    def compared(self, value: str) -> object:
        return None

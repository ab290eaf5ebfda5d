"""A translation's tree, projected onto the sentence, as a guide."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from parser_core.trees import Cues, InputError, Span


class Projection(NamedTuple):
    """The phrases and tags of a translation's tree, over the sentence's own tokens.

    A token that is linked to no word has no tag.
    """

    phrases: tuple[tuple[str, int, int], ...]
    tags: tuple[str | None, ...]

    def cues(self, tokens: Sequence[str]) -> Cues:
        if len(tokens) != len(self.tags):
            raise InputError(f"This projection is for {len(self.tags)} tokens, not {len(tokens)}.")
        spans: dict[Span, list[str]] = defaultdict(list)
        for label, start, end in self.phrases:
            width = min(end - start, 4)
            spans[start, end] += [f"label {label}", f"width {label} {width}"]
            spans[start, end] += [f"edges {label} {self.tags[start]} {self.tags[end - 1]}"]
            for left, right in ((-1, 0), (1, 0), (0, -1), (0, 1)):
                if 0 <= (first := start + left) < (stop := end + right) <= len(tokens):
                    moved = self.tags[min(start, first) if left else max(end, stop) - 1]
                    near = f"near {left} {right}"
                    spans[first, stop] += [f"{near} {label}", f"{near} over {moved}"]
        firm = frozenset((start, end) for _, start, end in self.phrases)
        words = [[f"tag {tag}"] for tag in self.tags]
        return Cues("translation", self.phrases, self.tags, firm, spans, words)

"""A sentence's chart in one semiring, filled once and then only read."""

from __future__ import annotations

import math

import numpy as np

from parser_core.chart.cells import CLOSED, Cells, cell_of
from parser_core.chart.inside import column, inside
from parser_core.chart.masks import Mask
from parser_core.pcfg import TAG_LAST, TAG_MORE, Floats

MOST_PLACES_WITH_LEAD = 3300
"""A chart with more open spans than this goes without `Cells.lead`.

That array lets the loop over split points vectorise, but more than doubles the chart.
"""


class Chart:
    def __init__(self, mask: Mask, best: bool) -> None:
        layout = mask.grammar.layout
        self.mask, self.best = mask, best
        self.automata = layout.max_plus if best else layout.sum_product
        count, symbols = len(mask.status), self.automata.bounds.shape[1] - 1
        catch_alls = self.automata.other_tags.shape[1]
        is_open = mask.status & CLOSED == 0
        places = int(np.count_nonzero(is_open)) + 1
        lead_rows = places if places <= MOST_PLACES_WITH_LEAD else 0

        def weights(scores: Floats) -> Floats:
            return np.ascontiguousarray(scores if best else np.exp(scores))

        words = np.empty((mask.length, layout.tag_classes + catch_alls))
        words[:, : layout.tag_classes] = weights(mask.tag_scores)
        is_possible = np.ones(words.shape, bool)
        is_possible[:, : layout.tag_classes] = mask.tag_scores > -np.inf
        first, stop = self.automata.bounds[TAG_MORE, [0, -1]]
        tokens, states = is_possible.take(self.automata.child[first:stop], axis=1).nonzero()
        top, bottom, chain = np.ascontiguousarray(mask.unaries[:, :3].T, np.uint32)
        self.cells = Cells(
            status=mask.status,
            place=is_open.cumsum(dtype=np.uint32) * is_open,
            span_row=mask.span_row,
            span_weight=weights(mask.span_weight),
            unary_top=top,
            unary_bottom=bottom,
            unary_chain=chain,
            unary_weight=weights(mask.unaries[:, 3 if best else 4]),
            words=words,
            tag_states=states.astype(np.uint32) + first,
            first_tag_state=tokens.searchsorted(np.arange(mask.length + 1)).astype(np.uint32),
            body=np.empty((count, symbols)),
            phrase=np.empty((places, symbols + catch_alls)),
            lead=np.empty((lead_rows, self.automata.bounds[TAG_MORE, 0])),
            scale=np.empty(count),
        )
        inside(self.automata, self.cells, *self.work_space())

    def work_space(self) -> tuple[Floats, Floats]:
        """Allocate the `rest` and `entry` arrays for one column."""
        length, bounds = self.mask.length, self.automata.bounds
        return np.empty((length, bounds[TAG_LAST, 0])), np.empty((length, bounds[-1, -1]))

    def replay(self, symbol: int, start: int, end: int, rest: Floats, entry: Floats) -> None:
        column(self.automata, self.cells, start, end, symbol, symbol + 1, False, rest, entry)

    def log_bodies(self, symbols: list[int], start: int, end: int) -> list[float]:
        cell = cell_of(self.mask.length, start, end)
        body, scale = self.cells.body[cell].item, self.cells.scale.item(cell)
        if scale == -math.inf:
            return [-math.inf] * len(symbols)
        if self.best:
            return [*map(body, symbols)]
        return [math.log(value) + scale if value else -math.inf for value in map(body, symbols)]

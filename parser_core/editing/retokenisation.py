"""Changing the tokens of a sentence, or where sentences end, and keeping the tree around it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from parser_core.chart import check_length
from parser_core.decoration import (
    ROOT,
    Decoration,
    Empty,
    Mark,
    Orphan,
    all_indices,
    carry,
    ids_in,
    in_written_order,
    kept_apart,
    renamed,
    shifted,
    with_indices_shifted,
    without_edges_to,
)
from parser_core.editing.state import Edit, Nodes, State
from parser_core.formats import BLANK, INDENTED, NO_BLANK_LINES, Entry, Node, merged_spelling
from parser_core.trees import Constituent, InputError, Lock, Pin, check_span, check_tokens, fits

_Gaps = Callable[[int], int]
"""A map from each gap between the old tokens to a gap between the new ones."""


def retokenise(state: State, start: int, end: int, words: Sequence[str]) -> Edit:
    """Put `words` in the place of some tokens. They stand where the first did, with its tag."""
    check_span(f"{start}–{end}", (start, end), False, len(state.tokens))
    check_tokens(words)
    tokens, stop = (*state.tokens[:start], *words, *state.tokens[end:]), start + len(words)
    check_length(len(tokens))
    if (end - start, len(words)) == (1, 1):
        edited = replace(state, tokens=tokens)
    elif any(lock.span[0] < end and start < lock.span[1] for lock in state.locks):
        raise InputError("That would change a locked subtree. Unlock it first.")
    else:
        edited = _mapped(
            state, tokens, lambda gap: gap if gap <= start else stop + max(gap - end, 0)
        )
    focus = next(at for at, node in enumerate(edited.nodes) if node.is_tag and node.start == start)
    return Edit(edited, focus)


def split(state: State, token: int) -> tuple[State, State]:
    """Split the sentence before `token`. A phrase that spans the cut is kept in both parts."""
    if not 0 < token < len(state.tokens):
        raise InputError("A sentence can be split only between two of its words.")
    whole = state.decoration

    def belongs_first(empty: Empty) -> bool:
        opens_second = empty.host >= 0 and state.nodes[empty.host].end > token
        return _is_id(empty) or empty.token < token or (empty.token == token and not opens_second)

    def part(first: bool, tokens: tuple[str, ...], gaps: _Gaps, **changes: object) -> State:
        marks = _marks_of_part(state, token, first)
        empties = [empty for empty in whole.empties if belongs_first(empty) == first]
        if not first:
            empties += [
                e._replace(node=Node("ID", f"{e.node.word}b{token}", empty=True))
                for e in filter(_is_id, whole.empties)
            ]
        frame = replace(whole.frame, **changes)  # type: ignore[arg-type]
        refusals = tuple(
            one for one in whole.refusals if (one.token <= token if first else one.token >= token)
        )
        own = replace(
            whole,
            marks=marks,
            frame=frame,
            empties=tuple(empties),
            orphans=(),
            refusals=refusals,
        )
        locks = tuple(lock for lock in state.locks if not lock.span[0] < token < lock.span[1])
        mapped = _mapped(replace(state, decoration=own, locks=locks), tokens, gaps)
        orphans = _moved_orphans(
            [o for o in whole.orphans if (o.node.start < token) == first], gaps
        )
        return replace(mapped, decoration=replace(mapped.decoration, orphans=orphans))

    if identifier := whole.frame.id:
        # The second id is made from the place of the cut, so that no other cut gives the same.
        is_number = identifier.isdecimal()  # as NEGRA needs it to be
        identifier = f"{token}{identifier:0>6}" if is_number else f"{identifier}b{token}"
    return (
        part(True, state.tokens[:token], lambda gap: min(gap, token), after=""),
        part(
            False,
            state.tokens[token:],
            lambda gap: max(gap - token, 0),
            before=_gap_between_parts(whole.frame),
            comment="",
            id=identifier,
            spelling=whole.frame.spelling_without("header", "xml"),
        ),
    )


def _gap_between_parts(frame: Entry) -> str:
    """Return the line break and the indentation with which the file parts its sentences."""
    lines = frame.before.rstrip(" \t")
    if lines.endswith("\n"):
        return "\n" + frame.before[len(lines) :]
    return "\n" * (INDENTED in frame.style and NO_BLANK_LINES not in frame.style)


def _marks_of_part(state: State, token: int, first: bool) -> tuple[Mark, ...]:
    """Return the marks for one part of a split sentence. Secondary edges across the cut go.

    The second half of a phrase that is cut keeps its function tags and the edges that lead to it.
    """
    pairs = list(zip(state.nodes, state.decoration.marks, strict=True))
    gone = {
        mark.id for node, mark in pairs if (node.start >= token if first else node.end <= token)
    }
    if first:
        return tuple(without_edges_to(mark, gone) for _, mark in pairs)
    wanted = {edge.parent for node, mark in pairs if node.start >= token for edge in mark.edges}
    cut = {mark.id for node, mark in pairs if node.start < token < node.end}
    ids = kept_apart(cut & wanted, ids_in(state.decoration.marks))

    def second_half(mark: Mark) -> Mark:
        id = mark.id if mark.id in ids else ""
        return mark._replace(comment="", attributes=BLANK, edges=(), id=id, spelling=BLANK)

    marks = (mark if node.start >= token else second_half(mark) for node, mark in pairs)
    return tuple(renamed(without_edges_to(mark, gone), ids) for mark in marks)


def merge(first: State, second: State) -> State:
    """Join two sentences, with their trees side by side. The second's indices are renumbered."""
    tokens, shift = first.tokens + second.tokens, len(first.tokens)
    check_length(len(tokens))
    by = max(all_indices(first.decoration), default=0)
    ours, theirs = first.decoration, second.decoration

    def later(nodes: Nodes) -> Nodes:
        return tuple(
            node._replace(start=node.start + shift, end=node.end + shift) for node in nodes
        )

    # NEGRA numbers its phrases within a sentence, so the two sets of ids may clash.
    both = [(*one.marks, *(orphan.mark for orphan in one.orphans)) for one in (theirs, ours)]
    ids = kept_apart(*map(ids_in, both))
    names = kept_apart(
        *({name for m in marks for name in (m.name, m.true_parent)} - {"", ROOT} for marks in both)
    )

    def renumber(mark: Mark) -> Mark:
        return renamed(mark, ids, names)._replace(suffix=shifted(mark.suffix, by))

    empties = [
        empty._replace(token=len(tokens)) if _is_id(empty) else empty for empty in ours.empties
    ]
    remarks = [ours.frame.comment, theirs.frame.comment]
    for empty in theirs.empties:
        if _is_id(empty) and any(map(_is_id, ours.empties)):
            if not any((empty.node.word or "").startswith(f"{e.node.word}b") for e in ours.empties):
                remarks.append(f"Merged with {empty.node.word}")
        else:
            host = empty.host + len(first.nodes) * (empty.host >= 0)
            empties.append(
                empty._replace(
                    node=with_indices_shifted(empty.node, by), token=empty.token + shift, host=host
                )
            )
    nodes = first.nodes + later(second.nodes)
    same_syntax = ours.frame.format == theirs.frame.format
    between = theirs.frame.before if same_syntax and theirs.frame.before.strip() else ""
    frame = replace(
        ours.frame,
        after=between + theirs.frame.after,
        comment=" ".join(filter(None, remarks)),
        spelling=merged_spelling(ours.frame, theirs.frame),
    )
    orphans = (Orphan(later((node,))[0], renumber(mark)) for node, mark in theirs.orphans)
    marks = (*ours.marks, *map(renumber, theirs.marks))
    pins = (
        replace(pin, start=pin.start + shift, end=pin.end + shift) for pin in second.corrections
    )
    return replace(
        first,
        tokens=tokens,
        nodes=nodes,
        decoration=Decoration(
            marks,
            frame,
            ours.wrapped,
            in_written_order(empties, nodes),
            (*ours.orphans, *orphans),
            ours.open_to_proposals and theirs.open_to_proposals,
            (*ours.refusals, *(one._replace(token=one.token + shift) for one in theirs.refusals)),
        ),
        corrections=(*first.corrections, *pins),
        answered=first.answered + later(second.answered),
        held=first.held + later(second.prefix + second.held),
        locks=(*first.locks, *(Lock(later(lock.constituents)) for lock in second.locks)),
        draft=first.draft + later(second.draft),
    )


def _mapped(state: State, tokens: tuple[str, ...], gaps: _Gaps) -> State:
    """Move the tree onto new tokens. Nodes stretch or shrink, and those left with no word go."""

    def images(node: Constituent) -> list[Constituent]:
        start, end = gaps(node.start), gaps(node.end)
        if node.is_tag:
            return [Constituent(node.label, at, at + 1, True) for at in range(start, end)]
        return [Constituent(node.label, start, end)] if start < end else []

    def all_images(nodes: Nodes) -> Nodes:
        return tuple(image for node in nodes for image in images(node))

    nodes: list[Constituent] = []
    heir = {}
    for at, node in enumerate(state.nodes):
        if found := images(node):
            heir[at] = len(nodes)
            nodes += found
    old = state.decoration
    empties = tuple(empty._replace(token=gaps(empty.token)) for empty in old.empties)
    decoration = carry(replace(old, empties=empties, orphans=()), state.nodes, nodes, heir)
    orphans = _moved_orphans(old.orphans + decoration.orphans, gaps)
    refusals = tuple(one._replace(token=gaps(one.token)) for one in old.refusals)
    pins = (replace(pin, start=gaps(pin.start), end=gaps(pin.end)) for pin in state.corrections)
    return replace(
        state,
        tokens=tokens,
        nodes=tuple(nodes),
        decoration=replace(decoration, orphans=orphans, refusals=refusals),
        validated=len(all_images(state.prefix)),
        corrections=tuple(pin for pin in pins if _is_sound(pin) and fits(pin, nodes, ())),
        held=all_images(state.held),
        answered=all_images(state.answered),
        locks=tuple(Lock(kept) for lock in state.locks if (kept := all_images(lock.constituents))),
        draft=all_images(state.draft),
    )


def _moved_orphans(orphans: Sequence[Orphan], gaps: _Gaps) -> tuple[Orphan, ...]:
    """Move orphans onto new tokens. One whose words have gone gets a span that no node has."""
    return tuple(
        Orphan(node._replace(start=gaps(node.start), end=gaps(node.end)), mark)
        for node, mark in orphans
    )


def _is_sound(pin: Pin) -> bool:
    return pin.end - pin.start == 1 if pin.is_tag else pin.start < pin.end


def _is_id(empty: Empty) -> bool:
    return empty.node.label == "ID" and empty.host < 0

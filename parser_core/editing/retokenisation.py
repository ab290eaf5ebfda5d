"""Changing the tokens of a sentence, or where sentences end, and keeping the tree around it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from parser_core.chart import check_length
from parser_core.decoration import (
    NAME,
    PARENT,
    ROOT,
    Decoration,
    Empty,
    Mark,
    Orphan,
    carry,
    in_written_order,
    shifted,
    with_indices_shifted,
)
from parser_core.editing.linking import all_indices
from parser_core.editing.state import Edit, Nodes, State
from parser_core.formats import Node, merged_extras
from parser_core.trees import Constituent, InputError, Lock, Pin, check_span, check_tokens, fits

_Gaps = Callable[[int], int]
"""Where each gap between the old tokens is among the new ones."""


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
    """The sentence before `token`, and the one from it on. A phrase across the cut is in both."""
    if not 0 < token < len(state.tokens):
        raise InputError("A sentence can be split only between two of its words.")
    whole = state.decoration

    def belongs_first(empty: Empty) -> bool:
        opens_second = empty.host >= 0 and state.nodes[empty.host].end > token
        return _is_id(empty) or empty.token < token or (empty.token == token and not opens_second)

    def part(first: bool, tokens: tuple[str, ...], gaps: _Gaps, **changes: object) -> State:
        marks = (
            mark
            if (node.start < token) == first
            else mark._replace(lemma=None, comment="", extras=None)
            for node, mark in zip(state.nodes, whole.marks, strict=True)
        )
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
            marks=tuple(marks),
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

    extras = {
        key: value for key, value in whole.frame.extras.items() if key not in (".header", ".xml")
    }
    if identifier := extras.get("id"):
        # Made from where the cut is, so that no other cut gives the same. NEGRA needs a number.
        extras["id"] = (
            f"{token}{identifier:0>6}" if identifier.isdecimal() else f"{identifier}b{token}"
        )
    blank = "\n" * whole.frame.before.endswith("\n")
    return (
        part(True, state.tokens[:token], lambda gap: min(gap, token), after=""),
        part(
            False,
            state.tokens[token:],
            lambda gap: max(gap - token, 0),
            before=blank,
            comment="",
            extras=extras,
        ),
    )


def merge(first: State, second: State) -> State:
    """One sentence with both trees side by side. The second's indices are renumbered."""
    tokens, shift = first.tokens + second.tokens, len(first.tokens)
    check_length(len(tokens))
    by = max(all_indices(first), default=0)
    ours, theirs = first.decoration, second.decoration

    def later(nodes: Nodes) -> Nodes:
        return tuple(
            node._replace(start=node.start + shift, end=node.end + shift) for node in nodes
        )

    # NEGRA numbers its phrases within a sentence, so the two sets of ids may clash.
    taken = {mark.extras.get("id") for mark in ours.marks if mark.extras}

    def renumber(mark: Mark) -> Mark:
        extras = dict(mark.extras or {})
        if "id" in extras:
            extras["id"] += "b" * (extras["id"] in taken)
        for key in (NAME, PARENT):
            if extras.get(key, ROOT) != ROOT:
                extras[key] += f"b{shift}"
        if "links" in extras:
            fields = extras["links"].split("\t")
            extras["links"] = "\t".join(
                field + "b" * (at % 2 and field in taken) for at, field in enumerate(fields)
            )
        return mark._replace(suffix=shifted(mark.suffix, by), extras=extras or None)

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
        extras=merged_extras(ours.frame, theirs.frame),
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
        held=first.held + later(second.prefix + second.held),
        locks=(*first.locks, *(Lock(later(lock.constituents)) for lock in second.locks)),
        draft=first.draft + later(second.draft),
    )


def _mapped(state: State, tokens: tuple[str, ...], gaps: _Gaps) -> State:
    """Nodes stretch or shrink with their words, and those left with none go."""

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
        locks=tuple(Lock(kept) for lock in state.locks if (kept := all_images(lock.constituents))),
        draft=all_images(state.draft),
    )


def _moved_orphans(orphans: Sequence[Orphan], gaps: _Gaps) -> tuple[Orphan, ...]:
    """One whose words have gone is left with an empty span, which no node can claim."""
    return tuple(
        Orphan(node._replace(start=gaps(node.start), end=gaps(node.end)), mark)
        for node, mark in orphans
    )


def _is_sound(pin: Pin) -> bool:
    return pin.end - pin.start == 1 if pin.is_tag else pin.start < pin.end


def _is_id(empty: Empty) -> bool:
    return empty.node.label == "ID" and empty.host < 0

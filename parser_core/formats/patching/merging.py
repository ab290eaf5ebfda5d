"""Applying to the original elements of a tree whatever differs between the writer's two texts.

What only the original has, such as an unknown XML element, stays. What only the writer would add,
such as an attribute with its default value, is left out unless the edit changed it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TypeVar

from parser_core.formats.patching.elements import Element, Notation, Word, in_preorder
from parser_core.formats.patching.matching import matched

_T = TypeVar("_T")


def merged(
    originals: Sequence[Element], before: Sequence[Element], after: Element, notation: Notation
) -> Element:
    """Return the edited tree's elements. There are two originals if two sentences were joined."""
    original_of: dict[Element, Element] = {}
    for as_read, as_written_afresh in zip(originals, before, strict=True):
        original_of |= matched(as_read, as_written_afresh)
    for first, *others in originals, before:
        for child in (child for other in others for child in other.children):
            first.add(child)
    before_of = matched(before[0], after, trusts_identities=len(originals) == 1)
    known = set(original_of.values())
    made: dict[Element, Element] = {}
    for new in reversed(in_preorder(after)):
        old = before_of.get(new)
        original = old and original_of.get(old)
        children = [made[child] for child in new.children if child in made]
        if old and not (original or children) and old.signature == new.signature:
            continue
        element = made[new] = Element(new.kind, "", new.head, new.closing, afresh=new)
        if old and original:
            element.origin, element.head = original, _head(original, old, new, notation)
            if old.closing.text == new.closing.text:
                element.closing = original.closing
            if original.children:
                as_written = [original_of.get(child) for child in old.children]
                children = _in_order(children, original, as_written, known, notation)
        for child in children:
            element.add(child)
    return made[after]


def _head(original: Element, old: Element, new: Element, notation: Notation) -> dict[str, Word]:
    if old.head == new.head:
        return original.head
    head = {
        role: word
        for role, word in original.head.items()
        if role in new.head or role not in old.head
    }
    for role, word in new.head.items():
        if role in old.head and old.head[role].text == word.text:
            continue
        if role in head:
            head[role] = _in_manner_of(word, head[role], notation)
            continue
        # A new attribute is written like the last of the others that is parted from the one before.
        models = [one for one in original.head.values() if one.gap and "=" in one.text]
        head[role] = (
            _in_manner_of(word, models[-1], notation) if models and "=" in word.text else word
        )
    roles = _woven([role for role in original.head if role in head], [*new.head], head)
    return {role: head[role] for role in roles}


def _in_manner_of(word: Word, model: Word, notation: Notation) -> Word:
    if word.text == ">" != model.text:  # a file that has `<a />` still has `<a>`
        return word
    return Word(model.gap, notation.respelt(word.text, model.text))


def _in_order(
    children: list[Element],
    original: Element,
    as_written: list[Element | None],
    known: set[Element],
    notation: Notation,
) -> list[Element]:
    """Keep the original's order unless the edit changed it, and the children that it alone has."""
    heirs = {c.origin: c for c in children if c.origin and c.origin.parent is original}
    if [*heirs] == original.children:
        return children
    own = {c: _copy(c) for c in original.children if known.isdisjoint(in_preorder(c))}
    everyone = own | heirs
    as_it_was = [everyone[child] for child in original.children if child in everyone]
    wanted = dict.fromkeys([*children, *own.values()])
    if notation.is_ordered(original) and [*heirs] != [one for one in as_written if one in heirs]:
        return _woven(children, as_it_was, wanted)
    return _woven(as_it_was, children, wanted)


def _woven(fixed: list[_T], others: list[_T], wanted: Mapping[_T, object]) -> list[_T]:
    """Add to `fixed` the wanted ones among `others`, each after the one that precedes it there."""
    followers: dict[_T | None, list[_T]] = {one: [one] for one in fixed}
    run = first = list[_T]()
    for one in others:
        if one in followers:
            run = followers[one]
        elif one in wanted:
            run.append(one)
    return [*first, *(one for run in followers.values() for one in run)]


def _copy(top: Element) -> Element:
    copies: dict[Element | None, Element] = {}
    for one in in_preorder(top):
        copy = copies[one] = Element(one.kind, "", one.head, one.closing, origin=one)
        if one is not top:
            copies[one.parent].add(copy)
    return copies[top]


def like_its_sister(element: Element, sister: Element, notation: Notation) -> dict[str, Word]:
    """Return a new element's head, with the order, the gaps and the quotes of an older one's."""
    shared = [role for role in sister.head if role in element.head]
    head = {}
    for role in _woven(shared, [*element.head], element.head):
        word, model = element.head[role], sister.head.get(role)
        if not model and "=" in word.text:
            model = next((one for one in sister.head.values() if one.gap and "=" in one.text), None)
        head[role] = _in_manner_of(word, model, notation) if model else word
    return head

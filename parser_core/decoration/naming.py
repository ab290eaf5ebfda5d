"""The ids and names by which secondary edges and crossing branches refer to phrases."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from parser_core.decoration.layers import SECONDARY_EDGES
from parser_core.decoration.marks import Mark
from parser_core.formats import BLANK


def renamed(mark: Mark, ids: Mapping[str, str], names: Mapping[str, str] = BLANK) -> Mark:
    """Replace these ids and names, both where the mark bears them and where it refers to them."""
    keys = {f"{SECONDARY_EDGES.name} {a}": f"{SECONDARY_EDGES.name} {b}" for a, b in ids.items()}
    edges = (edge._replace(parent=ids.get(edge.parent, edge.parent)) for edge in mark.edges)
    return mark._replace(
        id=ids.get(mark.id, mark.id),
        edges=tuple(dict.fromkeys(edges)),
        name=names.get(mark.name, mark.name),
        true_parent=names.get(mark.true_parent, mark.true_parent),
        settled=frozenset(keys.get(key, key) for key in mark.settled),
        confidences={keys.get(key, key): p for key, p in mark.confidences.items()},
    )


def ids_in(marks: Iterable[Mark]) -> set[str]:
    """Return the ids that these marks bear or refer to."""
    return {id for mark in marks for id in (mark.id, *(edge.parent for edge in mark.edges)) if id}


def kept_apart(own: set[str], taken: set[str]) -> dict[str, str]:
    """Map each of the `own` ids that is `taken` to one that neither set has."""
    found, used = {}, own | taken
    for old in sorted(own & taken):
        new = old
        while new in used:
            new += "b"
        used.add(new)
        found[old] = new
    return found


def without_edges_to(mark: Mark, ids: set[str]) -> Mark:
    return mark._replace(edges=tuple(edge for edge in mark.edges if edge.parent not in ids))


def placed(marks: Sequence[Mark], at: int, mark: Mark) -> list[Mark]:
    """Put an orphan's mark on a node, so that the edges to either of them lead to that node.

    The orphan gives up an id or a name that another phrase has taken in the meantime.
    """
    own, others = marks[at], [*marks[:at], *marks[at + 1 :]]
    id = mark.id if mark.id and all(one.id != mark.id for one in others) else own.id
    name = mark.name if mark.name and all(one.name != mark.name for one in others) else own.name
    ids, names = {own.id: id} if own.id else {}, {own.name: name} if own.name else {}
    others.insert(at, mark._replace(id=id, name=name))
    return [renamed(one, ids, names) for one in others]

"""The requests and answers of the annotation API."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from rest_framework import serializers as fields

from ippann.annotation.work import Work, is_confirmed
from ippann.rest import Payload
from parser_core import Alternative, Constituent
from parser_core.trees import MAX_LABEL_LENGTH, subtree_at

MAX_CONSTITUENTS = 5000


def _label(**options: Any) -> Any:
    return fields.CharField(max_length=MAX_LABEL_LENGTH, **options)


def _index(**options: Any) -> fields.IntegerField:
    return fields.IntegerField(min_value=0, max_value=2**31 - 1, **options)


class ConstituentSerializer(Payload):
    label = _label()
    start = _index()
    end = _index()
    is_tag = fields.BooleanField(default=False)


class AlternativeSerializer(ConstituentSerializer):
    probability = fields.FloatField()


class RankedTreeSerializer(Payload):
    constituents = ConstituentSerializer(many=True)
    probability = fields.FloatField()


class AnnotationSerializer(Payload):
    """Describes what `describe` builds."""

    version = _index()
    tokens = fields.ListField(child=fields.CharField())
    tree = fields.CharField()
    constituents = ConstituentSerializer(many=True)
    validated = _index(help_text="The length of the validated prefix.")
    confirmed = fields.BooleanField()
    confidences = fields.ListField(child=fields.FloatField(), allow_null=True)
    focus = _index(help_text="The position that the latest action concerned.")
    alternatives = AlternativeSerializer(many=True, help_text="For the position in `focus`.")
    kept = fields.ListField(child=_index(), help_text="Positions held beyond the prefix.")
    locked = fields.ListField(child=_index(), help_text="Positions of locked subtrees' tops.")
    predict = fields.BooleanField()
    can_undo = fields.BooleanField()
    can_redo = fields.BooleanField()
    notices = fields.ListField(child=fields.CharField(), help_text="What gave way to the action.")
    warnings = fields.ListField(child=fields.CharField(), help_text="What an export would lose.")


class ActionSerializer(Payload):
    version = _index()
    request_id = fields.CharField(
        max_length=64, required=False, help_text="Makes it safe to send the action twice."
    )


class AtNodeSerializer(ActionSerializer):
    position = _index()


class CorrectionSerializer(AtNodeSerializer, ConstituentSerializer):
    pass


class InsertionSerializer(AtNodeSerializer):
    label = _label()


class LockSerializer(AtNodeSerializer):
    locked = fields.BooleanField()


class SpanSerializer(ActionSerializer):
    start = _index()
    end = _index()
    label = _label(allow_null=True, default=None, help_text="Null lets the parser pick.")
    replaces = _index(allow_null=True, default=None, help_text="A position.")


class ChoiceSerializer(ActionSerializer):
    constituents = fields.ListField(child=ConstituentSerializer(), max_length=MAX_CONSTITUENTS)


class PredictionSerializer(ActionSerializer):
    predict = fields.BooleanField()


class AlternativesQuery(Payload):
    position = _index()


class KBestQuery(Payload):
    k = fields.IntegerField(min_value=1, max_value=100, default=10)


def describe(work: Work) -> dict[str, Any]:
    """Built by hand: running every node through a serializer would cost more than the parse."""
    state, nodes = work.state, work.state.nodes
    focus = min(work.latest.focus, len(nodes) - 1)
    kept = [
        at
        for at, node in enumerate(nodes[state.validated :], state.validated)
        if node in state.held or any(pin.matches(node) for pin in state.corrections)
    ]
    locked = [
        at
        for lock in state.locks
        for at, node in enumerate(nodes)
        if node == lock.constituents[0] and subtree_at(nodes, at) == lock.constituents
    ]
    return {
        "version": work.latest.version,
        "tokens": work.sentence.tokens,
        "tree": str(work.tree),
        "constituents": describe_nodes(nodes),
        "validated": state.validated,
        "confirmed": is_confirmed(work.sentence, nodes),
        "confidences": work.confidences(),
        "focus": focus,
        "alternatives": describe_alternatives(work.alternatives(focus)),
        "kept": kept,
        "locked": sorted(locked),
        "predict": state.predict,
        "can_undo": work.head.previous is not None,
        "can_redo": work.latest.redo is not None,
        "notices": work.latest.notices,
        "warnings": work.warnings(),
    }


def describe_nodes(nodes: Iterable[Constituent]) -> list[dict[str, Any]]:
    return [node._asdict() for node in nodes]


def describe_alternatives(alternatives: Iterable[Alternative]) -> list[dict[str, Any]]:
    return [node._asdict() | {"probability": probability} for node, probability in alternatives]

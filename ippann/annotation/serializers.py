"""The requests and answers of the annotation API."""

from __future__ import annotations

from typing import Any

from rest_framework import serializers as fields

from ippann.rest import Payload
from parser_core.analysis import MAX_TOKENS
from parser_core.formats.writing import FORMATS
from parser_core.trees import MAX_LABEL_LENGTH

MAX_CONSTITUENTS = 5000
MAX_TEXT = 2000


def _label(**options: Any) -> Any:
    return fields.CharField(max_length=MAX_LABEL_LENGTH, **options)


def _index(**options: Any) -> fields.IntegerField:
    return fields.IntegerField(min_value=0, max_value=2**31 - 1, **options)


def _text(**options: Any) -> Any:
    return fields.CharField(max_length=MAX_TEXT, **options)


def _functions(**options: Any) -> fields.ListField:
    return fields.ListField(child=_label(), max_length=10, **options)


def _words(**options: Any) -> fields.ListField:
    return fields.ListField(child=_text(), min_length=1, max_length=MAX_TOKENS, **options)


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


class TargetSerializer(Payload):
    """A node or an empty element."""

    position = _index(required=False)
    empty = _index(required=False)

    def validate(self, attrs: dict[str, int]) -> dict[str, int]:
        if len(attrs) != 1:
            raise fields.ValidationError("Give either a position or an empty element's number.")
        return dict(attrs)


class MarkSerializer(Payload):
    suffix = fields.CharField(help_text="As it is written after the label.")
    functions = _functions()
    index = _index(allow_null=True)
    gap = _index(allow_null=True, help_text="The index after an equals sign.")
    lemma = fields.CharField()
    comment = fields.CharField()
    proposed = fields.BooleanField(help_text="Whether the function tags are the parser's.")


class OrphanSerializer(MarkSerializer):
    label = _label()
    is_tag = fields.BooleanField()
    words = fields.CharField()


class EmptySerializer(Payload):
    text = fields.CharField()
    label = _label()
    functions = _functions()
    words = fields.CharField()
    token = _index(help_text="The token that it stands before.")
    host = fields.IntegerField(help_text="Its parent's position, or -1 for the root.")
    displaced = fields.BooleanField(help_text="Whether its parent has gone.")


class DisputeSerializer(Payload):
    position = _index()
    rival = ConstituentSerializer(allow_null=True)


class AnnotationSerializer(Payload):
    """Describes what `answers.describe` builds."""

    sentence = _index(help_text="Another than was asked for, after a split or a merge.")
    version = _index()
    tokens = fields.ListField(child=fields.CharField())
    right_to_left = fields.BooleanField()
    tree = fields.CharField(help_text="The skeleton, in brackets.")
    decorated = fields.CharField(help_text="The tree as it would be exported.")
    constituents = ConstituentSerializer(many=True)
    validated = _index(help_text="The length of the validated prefix.")
    confirmed = fields.BooleanField()
    confidences = fields.ListField(child=fields.FloatField(), allow_null=True)
    focus = _index(help_text="The position that the latest action concerned.")
    alternatives = AlternativeSerializer(many=True, help_text="For the position in `focus`.")
    kept = fields.ListField(child=_index(), help_text="Positions held beyond the prefix.")
    locked = fields.ListField(child=_index(), help_text="Positions of locked subtrees' tops.")
    disputes = DisputeSerializer(many=True, help_text="Imported nodes that the model rules out.")
    focus_empty = _index(allow_null=True)
    marks = MarkSerializer(many=True, help_text="One for each constituent.")
    empties = EmptySerializer(many=True)
    links = fields.ListField(
        child=TargetSerializer(many=True), help_text="Those that share an index."
    )
    orphans = OrphanSerializer(many=True)
    comment = fields.CharField()
    predict = fields.BooleanField()
    can_undo = fields.BooleanField()
    can_redo = fields.BooleanField()
    returned = fields.CharField(help_text="Who sent it back and why, until it is confirmed again.")
    notices = fields.ListField(child=fields.CharField(), help_text="What gave way to the action.")
    warnings = fields.ListField(child=fields.CharField(), help_text="To hear before confirming.")


class ActionSerializer(Payload):
    version = _index()
    request_id = fields.CharField(
        max_length=64, required=False, help_text="Makes it safe to send the action twice."
    )


class AtNodeSerializer(ActionSerializer):
    position = _index()


class CorrectionSerializer(AtNodeSerializer, ConstituentSerializer):
    functions = _functions(required=False)


class InsertionSerializer(AtNodeSerializer):
    label = _label()
    functions = _functions(required=False)


class LockSerializer(AtNodeSerializer):
    locked = fields.BooleanField()


class SpanSerializer(ActionSerializer):
    start = _index()
    end = _index()
    label = _label(allow_null=True, default=None, help_text="Null lets the parser pick.")
    replaces = _index(allow_null=True, default=None, help_text="A position.")
    functions = _functions(required=False)


class ChoiceSerializer(ActionSerializer):
    constituents = fields.ListField(child=ConstituentSerializer(), max_length=MAX_CONSTITUENTS)


class PredictionSerializer(ActionSerializer):
    predict = fields.BooleanField()


class DecorationSerializer(AtNodeSerializer):
    functions = _functions(required=False)
    index = fields.IntegerField(min_value=0, max_value=999_999, required=False, allow_null=True)
    gap = fields.IntegerField(min_value=0, max_value=999_999, required=False, allow_null=True)
    lemma = _text(required=False, allow_blank=True)
    comment = _text(required=False, allow_blank=True)
    words = _words(required=False, help_text="To replace a tag's token.")


class CommentSerializer(ActionSerializer):
    comment = _text(allow_blank=True)


class CoindexSerializer(ActionSerializer):
    first = TargetSerializer()
    second = TargetSerializer()


class NewEmptySerializer(AtNodeSerializer):
    text = _text()
    after = fields.BooleanField(default=False)


class AtEmptySerializer(ActionSerializer):
    empty = _index()


class EmptyChangeSerializer(AtEmptySerializer):
    text = _text(required=False)
    functions = _functions(required=False)
    by = fields.IntegerField(min_value=-1, max_value=1, default=0, help_text="Steps to the right.")


class AdoptionSerializer(ActionSerializer):
    orphan = _index()
    position = _index(allow_null=True, default=None, help_text="Null discards it.")


class TokensSerializer(ActionSerializer):
    start = _index()
    end = _index()
    words = _words()


class SplitSerializer(ActionSerializer):
    token = _index(help_text="The first of the second sentence.")


class TreeQuery(Payload):
    def get_fields(self) -> dict[str, fields.Field[Any, Any, Any, Any]]:
        return {"as": fields.ChoiceField(list(FORMATS), default="ptb")}


class AlternativesQuery(Payload):
    position = _index()


class KBestQuery(Payload):
    k = fields.IntegerField(min_value=1, max_value=100, default=10)

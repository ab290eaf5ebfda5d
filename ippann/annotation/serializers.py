"""The requests and answers of the annotation API."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from rest_framework import serializers as fields

from ippann.web.rest import FrequentPayload, Payload
from parser_core.chart import MAX_TOKENS
from parser_core.editing import Keep, Option, Target
from parser_core.formats import WRITABLE
from parser_core.trees import MAX_LABEL_LENGTH, Constituent

MAX_CONSTITUENTS = 5000
MAX_TEXT = 2000
MAX_ATTRIBUTES = 50


def label_field(**options: Any) -> Any:
    return fields.CharField(max_length=MAX_LABEL_LENGTH, **options)


def index_field(**options: Any) -> fields.IntegerField:
    return fields.IntegerField(min_value=0, max_value=2**31 - 1, **options)


def text_field(**options: Any) -> Any:
    return fields.CharField(max_length=MAX_TEXT, **options)


def functions_field(**options: Any) -> fields.ListField:
    return fields.ListField(child=label_field(), max_length=10, **options)


def words_field(**options: Any) -> fields.ListField:
    return fields.ListField(child=text_field(), min_length=1, max_length=MAX_TOKENS, **options)


class ConstituentSerializer(Payload):
    label = label_field()
    start = index_field()
    end = index_field()
    is_tag = fields.BooleanField(default=False)


class AlternativeSerializer(ConstituentSerializer):
    probability = fields.FloatField()


class RankedTreeSerializer(Payload):
    constituents = ConstituentSerializer(many=True)
    probability = fields.FloatField()


class TargetSerializer(FrequentPayload):
    """A node or an empty element."""

    position = index_field(required=False)
    empty = index_field(required=False)

    def validate(self, attrs: dict[str, int]) -> Target:
        if len(attrs) != 1:
            raise fields.ValidationError("Give either a position or an empty element's number.")
        return Target(next(iter(attrs.values())), is_empty="empty" in attrs)


class OptionField(fields.DictField):
    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, dict) or len(str(data)) > MAX_TEXT:
            raise fields.ValidationError("Send an option as it was suggested.")
        return Option.from_json(data)


class AttributesField(fields.DictField):
    """Values by the names of their attributes. A blank or null value removes the attribute."""

    child = text_field(allow_blank=True, allow_null=True)

    def to_internal_value(self, data: Any) -> dict[str, str]:
        if isinstance(data, dict) and len(data) > MAX_ATTRIBUTES:
            raise fields.ValidationError(f"Set at most {MAX_ATTRIBUTES} attributes at a time.")
        return {name: value or "" for name, value in super().to_internal_value(data).items()}


class DecorationSerializer(Payload):
    text = fields.CharField()
    where = fields.CharField()
    probability = fields.FloatField()
    option = fields.DictField(help_text="To send to `option/`. What is inside may change.")


class SuggestionsSerializer(Payload):
    alternatives = AlternativeSerializer(many=True)
    decorations = DecorationSerializer(many=True)


class MarkSerializer(Payload):
    suffix = fields.CharField(help_text="As it is written after the label.")
    functions = functions_field()
    index = index_field(allow_null=True)
    gap = index_field(allow_null=True, help_text="The index after an equals sign.")
    lemma = fields.CharField()
    comment = fields.CharField()
    features = fields.DictField(child=fields.CharField(), help_text="Such as its morphology.")
    proposed = fields.BooleanField(help_text="Whether the function tags are the parser's.")
    confidence = fields.FloatField(
        allow_null=True,
        help_text="That what is proposed on it and beside it, if anything, is right.",
    )
    proposals = fields.DictField(
        child=fields.FloatField(),
        help_text="The confidence in each layer that is still a proposal here, such as `lemmas`, "
        "`attributes morph` or `crossings`. For `secondary_edges`, it is that none is missing.",
    )


class OrphanSerializer(MarkSerializer):
    label = label_field()
    is_tag = fields.BooleanField()
    words = fields.CharField()


class EmptySerializer(Payload):
    text = fields.CharField()
    label = label_field()
    functions = functions_field()
    words = fields.CharField()
    token = index_field(help_text="The token that it stands before.")
    host = fields.IntegerField(help_text="Its parent's position, or -1 for the root.")
    displaced = fields.BooleanField(help_text="Whether its parent has gone.")
    proposed = fields.BooleanField()
    confidence = fields.FloatField(
        allow_null=True, help_text="Of it and its link, while either is proposed."
    )


class SecondaryEdgeSerializer(Payload):
    position = index_field()
    parent: Any = index_field()
    label = label_field()
    proposed = fields.BooleanField()
    confidence = fields.FloatField(allow_null=True, help_text="Null unless it is proposed.")


class BracketTextSerializer(Payload):
    text = fields.CharField()


class DisputeSerializer(Payload):
    position = index_field()
    rival = ConstituentSerializer(allow_null=True)


class ViolationSerializer(Payload):
    rule = fields.CharField()
    key = fields.CharField(help_text="With `rule`, names it to `fix/` and `waive/`.")
    message = fields.CharField()
    severity = fields.CharField(help_text="An `error` stops the tree from being finished.")
    position = index_field(allow_null=True, help_text="Of its node. The root has none.")
    empty: Any = index_field(allow_null=True, help_text="Or the number of its empty element.")
    can_fix = fields.BooleanField()
    built_in = fields.BooleanField(help_text="Then it is a warning, and cannot be waived.")


class WaivedSerializer(ViolationSerializer):
    user = fields.CharField()
    reason = fields.CharField()
    own = fields.BooleanField(help_text="Whether the caller may withdraw it by `unwaive/`.")


class ConfidencesSerializer(SuggestionsSerializer):
    confidences = fields.ListField(child=fields.FloatField(), allow_null=True)
    disputes = DisputeSerializer(many=True)


class AnnotationSerializer(Payload):
    """The schema of the answer that `answers.describe` builds."""

    sentence = index_field(help_text="Another than was asked for, after a split or a merge.")
    version = index_field()
    tokens = fields.ListField(child=fields.CharField())
    right_to_left = fields.BooleanField()
    tree = fields.CharField(help_text="The skeleton, in brackets.")
    decorated = fields.CharField(help_text="The tree as it would be exported.")
    constituents = ConstituentSerializer(many=True)
    validated = index_field(help_text="The length of the validated prefix.")
    confirmed = fields.BooleanField()
    checked = fields.BooleanField(help_text="Whether the sentence has had only a quick check.")
    answered = fields.ListField(
        child=index_field(), help_text="Positions about which a question has been answered."
    )
    needs_confirming = fields.BooleanField(
        help_text="Whether the sentence has a confirmed tree that lacks the caller's saved edits."
    )
    joined = fields.ListField(
        child=fields.CharField(), help_text="Those whose changes the latest action brought in."
    )
    conflicts_page = fields.CharField(
        help_text="Where to settle conflicts with someone's newer changes. Blank if there are none."
    )
    confidences = fields.ListField(child=fields.FloatField(), allow_null=True)
    deferred = fields.BooleanField(
        help_text="Whether confidences, disputes, alternatives and decorations are left to "
        "`confidences/`: on request, and always past 200 tokens."
    )
    focus = index_field(help_text="The position that the latest action concerned.")
    alternatives = AlternativeSerializer(many=True, help_text="For the position in `focus`.")
    decorations = DecorationSerializer(many=True, help_text="For what is in focus.")
    kept = fields.ListField(child=index_field(), help_text="Positions held beyond the prefix.")
    locked = fields.ListField(child=index_field(), help_text="Positions of locked subtrees' tops.")
    disputes = DisputeSerializer(many=True, help_text="Imported nodes that the model rules out.")
    focus_empty = index_field(allow_null=True)
    marks = MarkSerializer(many=True, help_text="One for each constituent.")
    empties = EmptySerializer(many=True)
    links = fields.ListField(
        child=TargetSerializer(many=True), help_text="Those that share an index."
    )
    orphans = OrphanSerializer(many=True)
    comment = fields.CharField()
    predict = fields.BooleanField()
    imported = fields.BooleanField(help_text="Whether its nodes stay even with prediction on.")
    discontinuous = fields.BooleanField(help_text="Then `constituents` is its continuous form.")
    parents = fields.ListField(
        child=fields.IntegerField(), help_text="Each node's, crossing or not. The root is -1."
    )
    secondary_edges = SecondaryEdgeSerializer(many=True)
    rows = fields.ListField(
        child=fields.CharField(), help_text="The words' attributes by name, `lemma` among them."
    )
    id = fields.CharField(help_text="The sentence's, as its file gave it.")
    can_undo = fields.BooleanField()
    can_redo = fields.BooleanField()
    returned = fields.CharField(help_text="Who sent it back and why, until it is confirmed again.")
    notices = fields.ListField(child=fields.CharField(), help_text="What gave way to the action.")
    warnings = fields.ListField(child=fields.CharField(), help_text="To hear before confirming.")
    violations = ViolationSerializer(many=True, help_text="The nodes that break a rule.")
    waived = WaivedSerializer(many=True)
    new_labels = fields.ListField(
        child=fields.CharField(),
        help_text="Of a new scheme, so not warned of.",
    )


class DeferQuery(FrequentPayload):
    defer = fields.BooleanField(
        default=False, help_text="Answer sooner, leaving out what `confidences/` gives."
    )


class VersionQuery(FrequentPayload):
    version = index_field(required=False, help_text="If it is not the latest, the answer is 409.")


class ActionSerializer(DeferQuery):
    version = index_field()
    request_id = fields.CharField(
        max_length=64, required=False, help_text="Makes it safe to send the action twice."
    )


class _NodeSerializer(ConstituentSerializer):
    def validate(self, attrs: dict[str, Any]) -> Constituent:
        return Constituent(**attrs)


# The types of the actions' fields, each annotated with the serializer field that reads it.
Index = Annotated[int, index_field()]
Label = Annotated[str, label_field()]
Functions = Annotated[list[str] | None, functions_field(required=False)]
Sisters = Annotated[
    list[int] | None,
    fields.ListField(
        child=index_field(), max_length=MAX_TOKENS, required=False, help_text="More positions."
    ),
]
Side = Annotated[
    Literal["before", "after", "last"],
    fields.ChoiceField(
        ["before", "after", "last"], default="before", help_text="Last: as its last child."
    ),
]
LinkIndex = Annotated[
    int | Keep | None,
    fields.IntegerField(min_value=0, max_value=999_999, required=False, allow_null=True),
]
Constituents = Annotated[
    list[Constituent], fields.ListField(child=_NodeSerializer(), max_length=MAX_CONSTITUENTS)
]


class TreeQuery(Payload):
    def get_fields(self) -> dict[str, fields.Field[Any, Any, Any, Any]]:
        return {"as": fields.ChoiceField(list(WRITABLE), default="ptb")}


class AlternativesQuery(Payload):
    position = index_field()


class KBestQuery(Payload):
    k = fields.IntegerField(min_value=1, max_value=100, default=10)

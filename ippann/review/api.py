from __future__ import annotations

from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ippann.accounts.current import signed_in
from ippann.annotation import answers
from ippann.annotation.first_proposal import open_annotation
from ippann.annotation.models import Action
from ippann.annotation.serializers import AnnotationSerializer
from ippann.projects.selectors import current
from ippann.review import conflicts, file_conflicts, history, pictures, selectors, services
from ippann.review.cases import Case
from ippann.teams.access import ANNOTATOR, REVIEWER, VIEWER, project_for, sentence_for
from ippann.updates.conflicts import sides_of
from ippann.updates.models import Conflict
from ippann.updates.selectors import all_open_conflicts
from ippann.web.ids import MAX_ID
from ippann.web.rest import Payload, ProblemSerializer
from parser_core import InputError
from parser_core.formats import one_line

_OUTCOMES = {200: AnnotationSerializer, 400: ProblemSerializer, 409: ProblemSerializer}


def _texts(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), **options)


class DifferenceSerializer(Payload):
    kind = serializers.CharField()
    sides = _texts()


class CaseSerializer(Payload):
    stamp = serializers.CharField()
    annotators = _texts()
    trees = _texts()
    differences = DifferenceSerializer(many=True)


class VerdictSerializer(Payload):
    stamp = serializers.CharField()
    choices = serializers.ListField(
        child=serializers.IntegerField(min_value=0, max_value=1), help_text="A side for each."
    )
    confirm = serializers.BooleanField(default=True, help_text="Or leave it open, to edit.")


class ReturnSerializer(Payload):
    comment = serializers.CharField(max_length=services.MAX_COMMENT)
    to = _texts(default=list, help_text="By default, everyone who has confirmed it.")


class EventSerializer(Payload):
    id = serializers.IntegerField()
    user = serializers.CharField()
    kind = serializers.CharField()
    deed = serializers.CharField()
    detail = serializers.CharField()
    created_at = serializers.DateTimeField()
    tree = serializers.CharField(help_text="As it stood afterwards.")

    def to_representation(self, instance: Action) -> dict[str, Any]:
        tree = one_line(history.state_after(instance).entry.root)
        return super().to_representation(history.describe(instance) | {"tree": tree})


class RestoreSerializer(Payload):
    id = serializers.IntegerField(min_value=1, max_value=MAX_ID)
    stamp = serializers.CharField(
        default=None, help_text="As the history gave it. If the tree has changed since, 409."
    )


class AgreementQuery(Payload):
    user = _texts(default=list, max_length=2, help_text="Twice, for one pair.")


class FileConflictSerializer(Payload):
    id = serializers.IntegerField()
    document = serializers.IntegerField(source="document_id")
    kind = serializers.CharField()
    words = serializers.CharField()


class SidesSerializer(FileConflictSerializer):
    stamp = serializers.CharField()
    sentences = serializers.ListField(child=serializers.IntegerField())
    ours = _texts()
    theirs = _texts()
    differences = DifferenceSerializer(many=True, help_text="If none, a side is taken whole.")


class SettlingSerializer(Payload):
    stamp = serializers.CharField()
    choices = serializers.ListField(
        child=serializers.IntegerField(min_value=0, max_value=1),
        help_text="0 for the project's side and 1 for the file's: for each difference, or once.",
    )


def _differences(case: Case) -> list[dict[str, Any]]:
    found = pictures.differences(case.comparison)
    return [{"kind": one["kind"], "sides": one["sides"]} for one in found]


def _described(case: Case) -> Response:
    trees = [one_line(entry.root) for entry in case.comparison.entries]
    answer = {"stamp": case.stamp, "annotators": case.names, "trees": trees}
    return Response(answer | {"differences": _differences(case)})


class Review(APIView):
    @extend_schema(responses={200: CaseSerializer, 400: ProblemSerializer})
    def get(self, request: Request, pk: int) -> Response:
        """The two trees of a sentence that was annotated twice, and their differences."""
        return _described(services.case_of(sentence_for(request, pk, REVIEWER)))

    @extend_schema(request=VerdictSerializer, responses=_OUTCOMES)
    def post(self, request: Request, pk: int) -> Response:
        """Take a side in each difference. The result is the caller's annotation."""
        sentence, given = sentence_for(request, pk, REVIEWER), VerdictSerializer.read(request.data)
        return Response(
            answers.describe(services.adjudicate(sentence, signed_in(request), **given))
        )


class Conflicts(APIView):
    @extend_schema(responses={200: CaseSerializer, 400: ProblemSerializer})
    def get(self, request: Request, pk: int) -> Response:
        """The caller's tree and the sentence's newer one, which differ only where they conflict."""
        sentence = current(sentence_for(request, pk, ANNOTATOR))
        if not (case := conflicts.case_of(open_annotation(sentence, signed_in(request)))):
            raise InputError(conflicts.NONE)
        return _described(case)

    @extend_schema(request=VerdictSerializer, responses=_OUTCOMES)
    def post(self, request: Request, pk: int) -> Response:
        """Take a side in each conflict. The result is the caller's annotation."""
        sentence, given = sentence_for(request, pk, ANNOTATOR), VerdictSerializer.read(request.data)
        return Response(answers.describe(conflicts.settle(sentence, signed_in(request), **given)))


class FileConflicts(generics.ListAPIView[Conflict]):
    """The open conflicts between a project's documents and the files that updated them."""

    queryset = Conflict.objects.none()
    serializer_class = FileConflictSerializer

    def get_queryset(self) -> Any:
        return all_open_conflicts(project_for(self.request, self.kwargs["slug"], REVIEWER))


class FileConflict(APIView):
    @extend_schema(responses=SidesSerializer)
    def get(self, request: Request, slug: str, pk: int) -> Response:
        """The project's side of a conflict, and the file's."""
        waiting = all_open_conflicts(project_for(request, slug, REVIEWER))
        sides = sides_of(conflict := get_object_or_404(waiting.defer(None), pk=pk))
        case = file_conflicts.case_of(conflict, sides)
        answer = {
            "stamp": sides.stamp,
            "sentences": [one.pk for one in sides.sentences],
            "ours": [one_line(entry.root) for entry in sides.ours],
            "theirs": [one_line(entry.root) for entry in sides.theirs],
            "differences": _differences(case) if case else [],
        }
        return Response({**FileConflictSerializer(conflict).data, **answer})

    @extend_schema(
        request=SettlingSerializer,
        responses={204: None, 400: ProblemSerializer, 409: ProblemSerializer},
    )
    def post(self, request: Request, slug: str, pk: int) -> Response:
        """Settle a conflict, as a revision that can be undone."""
        own = Conflict.objects.filter(document__project=project_for(request, slug, REVIEWER))
        conflict, given = get_object_or_404(own, pk=pk), SettlingSerializer.read(request.data)
        file_conflicts.settle(conflict, signed_in(request), **given)
        return Response(status=status.HTTP_204_NO_CONTENT)


class SendBack(APIView):
    @extend_schema(request=ReturnSerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        sentence, given = sentence_for(request, pk, REVIEWER), ReturnSerializer.read(request.data)
        services.send_back(sentence, signed_in(request), given["to"], given["comment"])
        return Response(status=status.HTTP_204_NO_CONTENT)


class History(generics.ListAPIView[Action]):
    """Who did what, newest first."""

    queryset = Action.objects.none()
    serializer_class = EventSerializer

    def get_queryset(self) -> Any:
        self.sentence = sentence_for(self.request, self.kwargs["pk"], VIEWER)
        return history.steps(self.sentence, signed_in(self.request))

    def get_paginated_response(self, data: Any) -> Response:
        response = super().get_paginated_response(data)
        response.data["stamp"] = history.stamp_of(self.sentence)
        return response

    @extend_schema(request=RestoreSerializer, responses=_OUTCOMES)
    def post(self, request: Request, pk: int) -> Response:
        """Restore the tree that stood after an event, as the caller's annotation."""
        sentence, given = sentence_for(request, pk, ANNOTATOR), RestoreSerializer.read(request.data)
        work = history.restore(sentence, signed_in(request), given["id"], given["stamp"])
        return Response(answers.describe(work))


class Agreement(APIView):
    @extend_schema(parameters=[AgreementQuery], responses=dict[str, Any])
    def get(self, request: Request, slug: str) -> Response:
        """F1, exact match and κ of skeleton and decoration: in all, by pair and by label."""
        project = project_for(request, slug, REVIEWER)
        pair = AgreementQuery.read(request.query_params)["user"]
        return Response(selectors.agreement(project, pair))

from __future__ import annotations

from typing import cast

from django.http import HttpResponseBase
from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ippann.accounts.current import signed_in
from ippann.annotation import answers, services
from ippann.annotation import serializers as s
from ippann.annotation.actions import BY_KIND, Command
from ippann.annotation.catching_up import open_up_to_date
from ippann.annotation.first_proposal import open_annotation
from ippann.annotation.log import StaleVersionError
from ippann.annotation.models import FINISHING
from ippann.annotation.working_copy import WorkingCopy
from ippann.parsers.given import given_for
from ippann.parsers.looking_ahead import prepare
from ippann.parsers.model_cache import forget
from ippann.projects import selectors
from ippann.tag_sets.heads import head_rules
from ippann.teams.access import ANNOTATOR, sentence_for
from ippann.web.rest import ProblemSerializer, download
from parser_core.editing import Target, bracket_text
from parser_core.formats import WRITABLE, write


def _open(request: Request, pk: int) -> WorkingCopy:
    """Open the caller's annotation as it stands, following any split or merge of the sentence."""
    sentence = selectors.current(sentence_for(request, pk, ANNOTATOR))
    return open_annotation(sentence, signed_in(request))


def _target(request: Request) -> Target:
    return cast("Target", s.TargetSerializer.reader().run_validation(request.query_params))


class AnnotationDetail(APIView):
    @extend_schema(
        parameters=[s.DeferQuery], responses={200: s.AnnotationSerializer, 400: ProblemSerializer}
    )
    def get(self, request: Request, pk: int) -> Response:
        """The caller's annotation, with any newer changes that do not conflict with it.

        The first request makes the first proposal.
        """
        defer = s.DeferQuery.read(request.query_params)["defer"]
        sentence = selectors.current(sentence_for(request, pk, ANNOTATOR))
        work = open_up_to_date(sentence, signed_in(request))
        return Response(answers.describe(work, defer=defer))


class Confidences(APIView):
    @extend_schema(
        parameters=[s.TargetSerializer, s.VersionQuery],
        responses={200: s.ConfidencesSerializer, 409: ProblemSerializer},
    )
    def get(self, request: Request, pk: int) -> Response:
        """What a deferred answer left out, with the suggestions for a node or an empty element."""
        work, version = _open(request, pk), s.VersionQuery.read(request.query_params).get("version")
        if version is not None and (work.sentence.pk, work.latest.version) != (pk, version):
            raise StaleVersionError
        return Response(answers.describe_confidences(work, _target(request)))


class Alternatives(APIView):
    @extend_schema(parameters=[s.AlternativesQuery], responses=s.AlternativeSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """What could stand at a position, given everything before it, likeliest first."""
        work = _open(request, pk)
        position = s.AlternativesQuery.read(request.query_params)["position"]
        return Response(answers.describe_alternatives(work.alternatives(position)))


class Suggestions(APIView):
    @extend_schema(parameters=[s.TargetSerializer], responses=s.SuggestionsSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The alternatives to a node and to its decoration, or to an empty element."""
        return Response(answers.describe_suggestions(_open(request, pk), _target(request)))


class KBest(APIView):
    @extend_schema(parameters=[s.KBestQuery], responses=s.RankedTreeSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The best trees that keep the annotator's work, likeliest first."""
        ranked = _open(request, pk).k_best(s.KBestQuery.read(request.query_params)["k"])
        return Response(
            [
                {"constituents": answers.describe_nodes(t.constituents), "probability": p}
                for t, p in ranked
            ]
        )


class Continuous(APIView):
    @extend_schema(request=None, responses={200: s.AnnotationSerializer, 400: ProblemSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Remove the crossing branches, like `flatten/`, from whichever version is the latest."""
        sentence = selectors.current(sentence_for(request, pk, ANNOTATOR))
        return Response(answers.describe(services.make_continuous(sentence, signed_in(request))))


class BracketText(APIView):
    @extend_schema(responses=s.BracketTextSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The caller's tree as text to edit and send to `brackets/`."""
        return Response({"text": bracket_text(_open(request, pk).state)})


class TreeFile(APIView):
    @extend_schema(parameters=[s.TreeQuery], responses={(200, "text/plain"): str})
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The caller's tree as it stands, as a file or a picture."""
        work, target = _open(request, pk), s.TreeQuery.read(request.query_params)["as"]
        format = WRITABLE[target]
        heads = head_rules(work.sentence.project) if format.needs_heads else None
        text = write([work.state.entry], target, alone=False, heads=heads)
        return download(f"sentence-{pk}{format.extension}", format.media_type, text)


def _route(command: type[Command]) -> URLPattern:
    outcomes = {200: s.AnnotationSerializer, 400: ProblemSerializer, 409: ProblemSerializer}
    body = command.serializer()

    class ActionView(APIView):
        @extend_schema(request=body, responses=outcomes, description=command.__doc__)
        def post(self, request: Request, pk: int) -> Response:
            sentence, given = sentence_for(request, pk, ANNOTATOR), body.read(request.data)
            version, request_id = given.pop("version"), given.pop("request_id", "")
            defer, work = given.pop("defer"), open_annotation(sentence, signed_in(request))
            work = services.act(work, command(**given), version, request_id)
            answer = answers.describe(work, defer=defer)
            if command.kind in FINISHING:
                tokens = work.state.tokens
                forget(work.model, tokens, given_for(work.sentence, tokens))
            prepare(work.sentence.project, work.annotation.user_id)
            return Response(answer)

    return path(f"{command.route}/", ActionView.as_view())


def _preview_route(command: type[Command]) -> URLPattern:
    outcomes = {200: s.AnnotationSerializer, 400: ProblemSerializer, 409: ProblemSerializer}
    body = command.serializer()

    class PreviewView(APIView):
        @extend_schema(request=body, responses=outcomes)
        def post(self, request: Request, pk: int) -> Response:
            """The annotation as this action would leave it. Nothing is saved."""
            work, given = _open(request, pk), body.read(request.data)
            if (work.sentence.pk, work.latest.version) != (pk, given.pop("version")):
                raise StaleVersionError
            del given["defer"]
            given.pop("request_id", None)
            action = command(**given).plan(work)
            action.kind, action.version = command.kind, work.latest.version + 1
            after = WorkingCopy(work.annotation, action, action)
            return Response(answers.describe(after, defer=True))

    return path(f"{command.route}/preview/", PreviewView.as_view())


routes = [
    path("", AnnotationDetail.as_view(), name="annotation"),
    path("alternatives/", Alternatives.as_view()),
    path("suggestions/", Suggestions.as_view()),
    path("confidences/", Confidences.as_view()),
    path("k-best/", KBest.as_view()),
    path("continuous/", Continuous.as_view()),
    path("text/", BracketText.as_view()),
    path("export/", TreeFile.as_view()),
    *(_route(command) for command in BY_KIND.values() if command.route),
    *(_preview_route(BY_KIND[kind]) for kind in ("correct", "option")),
]

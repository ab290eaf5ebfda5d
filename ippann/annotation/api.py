from __future__ import annotations

from django.http import HttpResponseBase
from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ippann.accounts.current import signed_in
from ippann.annotation import answers, services
from ippann.annotation import serializers as s
from ippann.annotation.opening import open_annotation
from ippann.annotation.work import Work
from ippann.projects import selectors
from ippann.projects.parsers import prepare
from ippann.rest import ProblemSerializer, download
from ippann.teams.access import ANNOTATOR, sentence_for
from parser_core.formats.report import Report
from parser_core.formats.writing import FORMATS, write


def _open(request: Request, pk: int) -> Work:
    """Reading follows a sentence that was split or merged, whereas an action on it is stale."""
    sentence = selectors.current(sentence_for(request, pk, ANNOTATOR))
    return open_annotation(sentence, signed_in(request))


class AnnotationDetail(APIView):
    @extend_schema(responses={200: s.AnnotationSerializer, 400: ProblemSerializer})
    def get(self, request: Request, pk: int) -> Response:
        """The caller's annotation. The first request makes the first proposal."""
        return Response(answers.describe(_open(request, pk)))


class Alternatives(APIView):
    @extend_schema(parameters=[s.AlternativesQuery], responses=s.AlternativeSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """What could stand at a position, given everything before it, likeliest first."""
        work = _open(request, pk)
        position = s.AlternativesQuery.read(request.query_params)["position"]
        return Response(answers.describe_alternatives(work.alternatives(position)))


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
        """Open a discontinuous tree by making it continuous. Exports change only on confirming."""
        sentence = selectors.current(sentence_for(request, pk, ANNOTATOR))
        return Response(answers.describe(open_annotation(sentence, signed_in(request), True)))


class TreeFile(APIView):
    @extend_schema(parameters=[s.TreeQuery], responses={(200, "text/plain"): str})
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The caller's tree as it stands, as a file or a picture."""
        work, target = _open(request, pk), s.TreeQuery.read(request.query_params)["as"]
        text = write([work.state.entry], target, Report(), alone=False)
        return download(
            f"sentence-{pk}{FORMATS[target].extension}", FORMATS[target].media_type, text
        )


def _action(route: str, kind: str, body: type[s.ActionSerializer], summary: str) -> URLPattern:
    outcomes = {200: s.AnnotationSerializer, 400: ProblemSerializer, 409: ProblemSerializer}

    class ActionView(APIView):
        @extend_schema(request=body, responses=outcomes, description=summary)
        def post(self, request: Request, pk: int) -> Response:
            sentence, given = sentence_for(request, pk, ANNOTATOR), body.read(request.data)
            work = services.act(open_annotation(sentence, signed_in(request)), kind, **given)
            answer = answers.describe(work)
            prepare(work.sentence.project.model)  # the next sentence will want the latest version
            return Response(answer)

    return path(f"{route}/", ActionView.as_view())


routes = [
    path("", AnnotationDetail.as_view(), name="annotation"),
    path("alternatives/", Alternatives.as_view()),
    path("k-best/", KBest.as_view()),
    path("continuous/", Continuous.as_view()),
    path("export/", TreeFile.as_view()),
    _action("corrections", "correct", s.CorrectionSerializer, "Say what stands at a position."),
    _action("span", "span", s.SpanSerializer, "Make some words a phrase."),
    _action("insert", "insert", s.InsertionSerializer, "Put a new parent over a node."),
    _action("delete", "delete", s.AtNodeSerializer, "Remove a phrase, keeping its first child."),
    _action("validate", "validate", s.AtNodeSerializer, "Accept the tree as far as a node."),
    _action("lock", "lock", s.LockSerializer, "Lock or unlock a subtree."),
    _action("choose", "choose", s.ChoiceSerializer, "Take a whole tree."),
    _action("prediction", "prediction", s.PredictionSerializer, "Switch re-parsing on or off."),
    _action("decoration", "decorate", s.DecorationSerializer, "Set what hangs on a node."),
    _action("comment", "comment", s.CommentSerializer, "Comment on the sentence."),
    _action("coindex", "coindex", s.CoindexSerializer, "Give two nodes the same index."),
    _action("empties/insert", "insert_empty", s.NewEmptySerializer, "Add an empty element."),
    _action("empties/change", "change_empty", s.EmptyChangeSerializer, "Rewrite or move one."),
    _action("empties/delete", "delete_empty", s.AtEmptySerializer, "Remove one."),
    _action("orphan", "orphan", s.AdoptionSerializer, "Attach an orphan, or discard it."),
    _action("tokens", "tokens", s.TokensSerializer, "Respell, split or merge tokens."),
    _action("split", "split", s.SplitSerializer, "Split the sentence in two."),
    _action("merge", "merge", s.ActionSerializer, "Merge the sentence with the next."),
    _action("undo", "undo", s.ActionSerializer, "Take back the latest edit."),
    _action("redo", "redo", s.ActionSerializer, "Reverse the latest undo."),
    _action("confirm", "confirm", s.ActionSerializer, "Confirm the tree as it stands."),
    _action("skip", "skip", s.ActionSerializer, "Leave the sentence for later."),
]

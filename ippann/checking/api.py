from __future__ import annotations

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers as fields
from rest_framework import status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ippann.accounts.current import signed_in
from ippann.annotation.first_proposal import open_annotation
from ippann.annotation.serializers import ConstituentSerializer, index_field
from ippann.checking import questions, selectors, services
from ippann.checking.models import HIGHEST, LOWEST, Policy
from ippann.job_control.api import JobSerializer
from ippann.projects.models import Project
from ippann.projects.selectors import current
from ippann.teams.access import ANNOTATOR, MANAGER, VIEWER, project_for, sentence_for
from ippann.web.rest import FrequentPayload, Payload, ProblemSerializer


class QuestionQuery(FrequentPayload):
    skipped = index_field(default=0, help_text="How many of the open questions to pass over.")


class ReplySerializer(Payload):
    text = fields.CharField()
    probability = fields.FloatField()
    node = ConstituentSerializer(allow_null=True, help_text="The one that it says is right.")
    answer = fields.DictField(help_text="To send to `answer/`. What is inside may change.")


class QuestionSerializer(Payload):
    layer = fields.CharField(help_text="`constituents`, or a layer of decoration.")
    text = fields.CharField()
    position = index_field(allow_null=True, help_text="Of its node, if the tree has that.")
    empty: Any = index_field(allow_null=True, help_text="Or the number of its empty element.")
    start = index_field()
    end = index_field()
    confidence = fields.FloatField(help_text="That the tree is right here as it stands.")
    typed = fields.CharField(help_text="What can be typed as an answer, if anything.")
    yes = ReplySerializer()
    no = ReplySerializer(allow_null=True)
    others = ReplySerializer(many=True)


class NextQuestionSerializer(Payload):
    version = index_field(help_text="Of the annotation that it is about.")
    threshold = fields.FloatField()
    open = index_field(help_text="How many questions are open. An answer often settles several.")
    skipped = index_field()
    expected_errors = fields.FloatField(help_text="In the whole tree as it stands.")
    question = QuestionSerializer(allow_null=True)


class ThresholdSerializer(Payload):
    threshold = fields.FloatField(min_value=LOWEST, max_value=HIGHEST)

    def validate_threshold(self, value: float) -> float:
        if not LOWEST <= value <= HIGHEST:  # NaN passes the two separate comparisons
            raise fields.ValidationError(f"Give a number from {LOWEST} to {HIGHEST}.")
        return value


class MeasuredSerializer(Payload):
    sentences = fields.IntegerField(help_text="Drawn at random, and read in full.")
    errors: Any = fields.FloatField(help_text="Found in a sentence.")
    low = fields.FloatField(help_text="With `high`, the 95% interval of `errors`.")
    high = fields.FloatField()
    expected_errors = fields.FloatField(help_text="As predicted for the same sentences.")


class CheckingSerializer(ThresholdSerializer):
    checks = fields.IntegerField(help_text="Sentences that have had a quick check.")
    checked = fields.IntegerField(help_text="Those of them that are not confirmed.")
    to_read = fields.IntegerField(help_text="Those of these that wait to be read in full.")
    questions = fields.FloatField(allow_null=True, help_text="Answered in a sentence.")
    expected_errors = fields.FloatField(allow_null=True, help_text="Left in a sentence.")
    measured = MeasuredSerializer(allow_null=True)
    tradeoff = fields.DictField(allow_null=True, help_text="What `tradeoff/` last found.")


class NextQuestion(APIView):
    @extend_schema(
        parameters=[QuestionQuery], responses={200: NextQuestionSerializer, 400: ProblemSerializer}
    )
    def get(self, request: Request, pk: int) -> Response:
        """The next question about the caller's tree, or null if all reaches the threshold."""
        sentence = current(sentence_for(request, pk, ANNOTATOR))
        skipped = QuestionQuery.read(request.query_params)["skipped"]
        services.require_parser(work := open_annotation(sentence, signed_in(request)))
        return Response(questions.describe(work, Policy.of(sentence.project).threshold, skipped))


class Checking(APIView):
    @extend_schema(responses=CheckingSerializer)
    def get(self, request: Request, slug: str) -> Response:
        """The quick check's threshold, and the errors that it leaves."""
        return _described(project_for(request, slug, VIEWER))

    @extend_schema(request=ThresholdSerializer, responses=CheckingSerializer)
    def patch(self, request: Request, slug: str) -> Response:
        """Set the threshold for the checks that are still to be finished."""
        project = project_for(request, slug, MANAGER)
        services.set_threshold(project, **ThresholdSerializer.read(request.data))
        return _described(project)


class Tradeoff(APIView):
    @extend_schema(request=None, responses={202: JobSerializer, 400: ProblemSerializer})
    def post(self, request: Request, slug: str) -> Response:
        """Start a job that tries several thresholds on the project's sentences."""
        job = services.try_thresholds(project_for(request, slug, MANAGER))
        return Response(JobSerializer(job).data, status.HTTP_202_ACCEPTED)


def _described(project: Project) -> Response:
    policy = Policy.of(project)
    own = {"threshold": policy.threshold, "tradeoff": policy.tradeoff}
    return Response(CheckingSerializer(selectors.summary(project)._asdict() | own).data)

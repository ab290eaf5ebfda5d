from __future__ import annotations

from dataclasses import replace
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import generics, status
from rest_framework import serializers as fields
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ippann.accounts.current import signed_in
from ippann.projects.models import Project
from ippann.rulebook import files, selectors
from ippann.rules import services, waivers
from ippann.rules.models import Severity, Waiver
from ippann.teams.access import REVIEWER, VIEWER, project_for
from ippann.web.rest import Payload, ProblemSerializer, download
from parser_core.formats import source_of
from parser_core.rules import ERROR, Rule

_SECONDS = 30


class NewRuleSerializer(Payload):
    name = fields.CharField()
    message = fields.CharField()
    pattern = fields.CharField(help_text="In Tregex or CorpusSearch, or `validator: NAME`.")
    severity = fields.ChoiceField(Severity.values, default=ERROR)
    fix = fields.CharField(default="", allow_blank=True, allow_null=True, help_text="Tsurgeon.")
    enabled = fields.BooleanField(default=True)

    def validate_fix(self, value: str | None) -> str:
        return value or ""


class RuleChangeSerializer(NewRuleSerializer):
    version = fields.IntegerField(min_value=0, help_text="If it is not the latest, 409.")


class RuleSerializer(RuleChangeSerializer):
    id = fields.IntegerField()
    author = fields.CharField(help_text="Who last saved it.")
    violations = fields.IntegerField(
        allow_null=True,
        help_text=f"Not waived. Null with a `trouble`, or if a job goes on after {_SECONDS} s.",
    )
    trouble = fields.CharField(help_text="Why it cannot be checked. Usually blank.")


class RulesUploadSerializer(Payload):
    file = fields.ListField(child=fields.FileField(), allow_empty=False)
    replace = fields.BooleanField(default=False, help_text="Those of the same name.")
    severity = fields.ChoiceField(Severity.values, default=ERROR, help_text="Of `.q` files.")


class RulesOutcomeSerializer(Payload):
    added = fields.IntegerField()
    replaced = fields.IntegerField()
    unchanged = fields.IntegerField()
    definitions = fields.IntegerField()
    waivers = fields.IntegerField()
    notes = fields.ListField(child=fields.CharField(), help_text="What was left out, and why.")


class WaiverSerializer(Payload):
    id = fields.IntegerField()
    sentence = fields.IntegerField(source="sentence_id")
    rule = fields.CharField()
    key = fields.CharField()
    node = fields.CharField()
    reason = fields.CharField()
    user = fields.CharField()
    created_at = fields.DateTimeField()


_RULES = RuleSerializer(many=True)


class Rules(APIView):
    @extend_schema(responses=_RULES, operation_id="projects_rules_list")
    def get(self, request: Request, slug: str) -> Response:
        """The rules, each with its count of violations."""
        return Response(_listed(project_for(request, slug, VIEWER)))

    @extend_schema(request=NewRuleSerializer, responses={201: _RULES, 400: ProblemSerializer})
    def post(self, request: Request, slug: str) -> Response:
        """Add a rule. The answer lists all the rules."""
        project = project_for(request, slug, REVIEWER)
        services.validate(project, rule := Rule(**NewRuleSerializer.read(request.data)))
        services.add(project, signed_in(request), [rule])
        return Response(_listed(project), status.HTTP_201_CREATED)


class RuleDetail(APIView):
    @extend_schema(request=RuleChangeSerializer, responses={200: _RULES, 409: ProblemSerializer})
    def patch(self, request: Request, slug: str, pk: int) -> Response:
        """Change some fields of a rule. With a `version`, no newer change is overwritten."""
        row = get_object_or_404((project := project_for(request, slug, REVIEWER)).rules, pk=pk)
        (body := RuleChangeSerializer(data=request.data, partial=True)).is_valid(
            raise_exception=True
        )
        given = dict(body.validated_data)
        version = given.pop("version", row.version)
        services.change(row, signed_in(request), replace(row.plain, **given), version)
        return Response(_listed(project))

    @extend_schema(responses={204: None})
    def delete(self, request: Request, slug: str, pk: int) -> Response:
        """Delete a rule with its waivers."""
        services.delete(get_object_or_404(project_for(request, slug, REVIEWER).rules, pk=pk))
        return Response(status=status.HTTP_204_NO_CONTENT)


class RulesFile(APIView):
    parser_classes = (MultiPartParser,)

    @extend_schema(responses={(200, "application/toml"): str})
    def get(self, request: Request, slug: str) -> HttpResponseBase:
        """The rules file, with the project's definitions and waivers."""
        text = files.exported(project_for(request, slug, REVIEWER))
        return download(f"{slug}-rules.toml", "application/toml", [text])

    @extend_schema(request=RulesUploadSerializer, responses=RulesOutcomeSerializer)
    def post(self, request: Request, slug: str) -> Response:
        """Import rules files, `.q` and `.def` files, or zips of them."""
        project = project_for(request, slug, REVIEWER)
        given = RulesUploadSerializer.read(request.data)
        sources = (source_of(one.name, one.file) for one in given["file"])
        options = given["replace"], given["severity"]
        outcome = files.take_in(project, signed_in(request), sources, *options)
        return Response(RulesOutcomeSerializer(outcome).data)


class Waivers(generics.ListAPIView[Waiver]):
    """The waivers, newest first."""

    serializer_class = WaiverSerializer

    def get_queryset(self) -> QuerySet[Waiver]:
        project = project_for(self.request, self.kwargs["slug"], REVIEWER)
        return waivers.visible(project, signed_in(self.request)).select_related("rule", "user")


class WaiverDetail(APIView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, slug: str, pk: int) -> Response:
        """Withdraw a waiver."""
        shown = waivers.visible(project_for(request, slug, REVIEWER), signed_in(request))
        waivers.withdraw(shown, get_object_or_404(shown, pk=pk).pk)
        return Response(status=status.HTTP_204_NO_CONTENT)


def _listed(project: Project) -> list[dict[str, Any]]:
    return [
        {"id": row.pk, **vars(row.plain), "version": row.version, "author": row.author.username}
        | {"violations": violations, "trouble": trouble}
        for row, violations, trouble in selectors.counted(
            project, selectors.census_within(project, _SECONDS)
        )
    ]

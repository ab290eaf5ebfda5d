from __future__ import annotations

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ippann.accounts.current import link_to, signed_in
from ippann.accounts.services import user_named
from ippann.teams import services
from ippann.teams.access import MANAGER, project_for
from ippann.teams.models import Role
from ippann.web.rest import Payload


class MemberSerializer(Payload):
    user = serializers.CharField(max_length=150)
    role = serializers.ChoiceField(Role.choices, allow_null=True, help_text="Null removes them.")


class InvitationSerializer(Payload):
    id = serializers.IntegerField(read_only=True)
    role = serializers.ChoiceField(Role.choices)
    link = serializers.CharField(read_only=True)
    expires_at = serializers.DateTimeField(read_only=True)


class Members(APIView):
    @extend_schema(responses=MemberSerializer(many=True))
    def get(self, request: Request, slug: str) -> Response:
        members = project_for(request, slug, MANAGER).memberships.select_related("user")
        return Response(MemberSerializer(members.order_by("user__username"), many=True).data)

    @extend_schema(request=MemberSerializer, responses=MemberSerializer)
    def post(self, request: Request, slug: str) -> Response:
        """Add a user, change their role or remove them."""
        project, given = project_for(request, slug, MANAGER), MemberSerializer.read(request.data)
        services.set_role(project, user_named(given["user"]), given["role"])
        return Response(given)


class Invitations(APIView):
    @extend_schema(request=InvitationSerializer, responses={201: InvitationSerializer})
    def post(self, request: Request, slug: str) -> Response:
        """Make a link that lets one person join."""
        project = project_for(request, slug, MANAGER)
        role = InvitationSerializer.read(request.data)["role"]
        invitation, path = services.invite(project, role, signed_in(request))
        answer = InvitationSerializer(invitation).data | {"link": link_to(request, path)}
        return Response(answer, status.HTTP_201_CREATED)


class InvitationDetail(APIView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, slug: str, pk: int) -> Response:
        get_object_or_404(project_for(request, slug, MANAGER).invitations, pk=pk).delete()
        return Response(status=status.HTTP_204_NO_CONTENT)

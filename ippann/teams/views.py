from __future__ import annotations

from django import forms
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from ippann.accounts.current import link_to, signed_in
from ippann.accounts.forms import SignUpForm
from ippann.accounts.services import BACKEND, user_named
from ippann.projects.double_annotation import set_double_share
from ippann.teams import services
from ippann.teams.access import MANAGER, project_for, role_in
from ippann.teams.models import Role
from parser_core import InputError


class RoleForm(forms.Form):
    role = forms.ChoiceField(choices=Role, initial=Role.ANNOTATOR)


class MemberForm(RoleForm):
    user = forms.CharField(label="Username", max_length=150)
    field_order = ("user", "role")


class ShareForm(forms.Form):
    double_share = forms.IntegerField(
        label="Per cent of the sentences",
        min_value=0,
        max_value=100,
        help_text="It applies to those that nobody has begun, and to later imports.",
    )


@never_cache
def team(request: HttpRequest, slug: str) -> HttpResponse:
    project, given, link = project_for(request, slug, MANAGER), request.POST, ""
    invitation = RoleForm(given if "invite" in given else None, auto_id="invite_%s")
    member = MemberForm(given if "user" in given else None)
    share = ShareForm(
        given if "double_share" in given else None, initial={"double_share": project.double_share}
    )
    try:
        if "remove" in given:
            services.set_role(project, user_named(given["remove"]), None)
        elif given.get("revoke", "").isdecimal():
            project.invitations.filter(pk=given["revoke"][:18]).delete()
        elif invitation.is_valid():
            _, path = services.invite(project, invitation.cleaned_data["role"], signed_in(request))
            link = link_to(request, path)
        elif member.is_valid():
            name, role = member.cleaned_data["user"], member.cleaned_data["role"]
            services.set_role(project, user_named(name), role)
            messages.success(request, f"{name} now has the role of {role}.")
        elif share.is_valid():
            count = set_double_share(project, share.cleaned_data["double_share"])
            messages.success(request, f"Waiting sentences to be annotated twice: {count:,}.")
        if given and not (link or member.errors or share.errors):
            still = role_in(project, signed_in(request)) == MANAGER
            return redirect("team", slug) if still else redirect("projects")
    except InputError as error:
        messages.error(request, str(error))
    context = {
        "project": project,
        "members": project.memberships.select_related("user").order_by("user__username"),
        "invitations": services.open_invitations().filter(project=project),
        "roles": list(Role),
        "link": link,
    }
    panels = {"invitation": invitation, "member": member, "share": share}
    return render(request, "teams/team.html", context | panels)


@login_not_required
@never_cache
def join(request: HttpRequest, secret: str) -> HttpResponse:
    if not (invitation := services.invitation_with(secret)):
        return render(request, "teams/expired.html", status=404)
    form = SignUpForm(request.POST or None)
    if request.method == "POST" and request.user.is_authenticated:
        services.accept(invitation, signed_in(request))
        return redirect(invitation.project)
    if form.is_valid():
        with transaction.atomic():
            services.accept(invitation, user := form.save())
        login(request, user, BACKEND)
        return redirect(invitation.project)
    return render(request, "teams/join.html", {"invitation": invitation, "form": form})

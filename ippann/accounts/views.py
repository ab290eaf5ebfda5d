from __future__ import annotations

from typing import Any

from django import forms
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import BaseUserCreationForm
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from ippann.accounts import services
from ippann.accounts.models import User
from ippann.projects.services import create_sample
from parser_core import InputError


class SetupForm(BaseUserCreationForm):  # type: ignore[type-arg]
    sample = forms.BooleanField(label="Add a sample project to try", initial=True, required=False)

    class Meta:
        model = User
        fields = ("username",)
        help_texts = {"username": ""}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["username"].widget.attrs["autocomplete"] = "username"
        self.fields["password1"].help_text = "At least 8 characters."
        self.fields["password2"].help_text = ""


class Login(LoginView):
    template_name = "accounts/login.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs, needs_setup=services.needs_administrator())


@login_not_required
def setup(request: HttpRequest, token: str) -> HttpResponse:
    if not services.setup_is_open(token):
        return render(request, "accounts/setup_closed.html", status=403)
    form = SetupForm(request.POST or None)
    if form.is_valid():
        given = form.cleaned_data
        try:
            user = services.create_administrator(given["username"], given["password1"])
        except InputError as error:
            form.add_error(None, str(error))
        else:
            login(request, user)
            return redirect(create_sample(user) if given["sample"] else "projects")
    return render(request, "accounts/setup.html", {"form": form})

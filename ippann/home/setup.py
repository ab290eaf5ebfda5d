"""The first visit, which creates the administrator."""

from __future__ import annotations

from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from ippann.accounts import forms, services
from ippann.home.services import create_sample
from parser_core import InputError


@login_not_required
def setup(request: HttpRequest, token: str) -> HttpResponse:
    if not services.setup_is_open(token):
        return render(request, "accounts/setup_closed.html", status=403)
    form = forms.SetupForm(request.POST or None)
    if form.is_valid():
        given = form.cleaned_data
        try:
            user = services.create_administrator(given["username"], given["password1"])
        except InputError as error:
            form.add_error(None, str(error))
        else:
            login(request, user, services.BACKEND)
            return redirect(create_sample(user) if given["sample"] else "projects")
    return render(request, "accounts/setup.html", {"form": form})

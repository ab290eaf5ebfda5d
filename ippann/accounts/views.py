from __future__ import annotations

from typing import Any

from axes.utils import reset as forget_failures
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth import views as auth
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from django.views.decorators.cache import never_cache

from ippann.accounts import forms, services
from ippann.accounts.current import link_to, signed_in
from ippann.accounts.models import User
from ippann.accounts.tokens import api_token


class Login(auth.LoginView):
    template_name = "accounts/login.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs, needs_setup=services.needs_administrator())


class Forgotten(auth.PasswordResetView):
    template_name = "accounts/forgotten.html"
    form_class = forms.ForgottenForm
    subject_template_name = "accounts/reset_subject.txt"
    email_template_name = "accounts/reset_mail.txt"
    success_url = reverse_lazy("login")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs, sends_mail=settings.SENDS_MAIL)

    def form_valid(self, form: Any) -> HttpResponse:
        if not settings.SENDS_MAIL:
            return self.form_invalid(form)
        limit = f"At most one is sent in {services.MINUTES_BETWEEN_RESET_MAILS} minutes."
        messages.success(
            self.request, f"If an account has that address, a link is on its way. {limit}"
        )
        self.extra_email_context = {"site": link_to(self.request, "/").rstrip("/")}
        return super().form_valid(form)


class Reset(auth.PasswordResetConfirmView):
    template_name = "accounts/reset.html"
    form_class = forms.NewPasswordForm
    success_url = reverse_lazy("projects")
    post_reset_login, post_reset_login_backend = True, services.BACKEND

    def form_valid(self, form: Any) -> HttpResponse:
        forget_failures(username=form.user.username)
        return super().form_valid(form)


@never_cache
def account(request: HttpRequest) -> HttpResponse:
    user, given, secret = signed_in(request), request.POST, ""
    password = forms.ChangeForm(user, given if "old_password" in given else None)
    password.fields["old_password"].widget.attrs.pop("autofocus", None)
    email = forms.EmailForm(given if "email" in given else None, instance=user)
    token = forms.TokenForm(given if "name" in given else None)
    if password.is_valid():
        update_session_auth_hash(request, password.save())
        messages.success(request, "Your password is changed, and other browsers are signed out.")
    elif email.is_valid():
        email.save()
        messages.success(request, "Your address is saved.")
    elif token.is_valid():
        secret, token = api_token(user, token.cleaned_data["name"]), forms.TokenForm()
    elif "revoke" in given:
        user.tokens.filter(digest=given["revoke"]).delete()
        messages.success(request, "That token no longer works.")
    if given and not (secret or password.errors or email.errors or token.errors):
        return redirect("account")
    context = {"password": password, "token": token, "secret": secret}
    return render(
        request, "accounts/account.html", context | {"email": settings.SENDS_MAIL and email}
    )


@never_cache
def users(request: HttpRequest) -> HttpResponse:
    if not signed_in(request).is_superuser:
        raise PermissionDenied("Only an administrator can manage users.")
    context: dict[str, object] = {"users": User.objects.order_by("username")}
    if name := request.POST.get("reset"):
        path = services.reset_path(services.user_named(name))
        context |= {"name": name, "link": link_to(request, path)}
    elif name := request.POST.get("toggle"):
        user = services.user_named(name)
        user.is_active = user == request.user or not user.is_active
        user.save(update_fields=["is_active"])
        return redirect("users")
    return render(request, "accounts/users.html", context)

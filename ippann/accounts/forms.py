from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib.auth import forms as auth

from ippann.accounts.models import User
from ippann.accounts.services import claim_reset_mail


class Brief(forms.BaseForm):
    """Django's help for passwords is a list of every rule. The errors say the same."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            field.help_text = "At least 8 characters." if name.endswith("password1") else ""


class SignUpForm(Brief, auth.BaseUserCreationForm):  # type: ignore[type-arg]
    class Meta:
        model = User
        fields = ("username",)
        widgets = {"username": forms.TextInput({"autocomplete": "username"})}


class SetupForm(SignUpForm):
    sample = forms.BooleanField(label="Add a sample project to try", initial=True, required=False)


class ChangeForm(Brief, auth.PasswordChangeForm):
    pass


class NewPasswordForm(Brief, auth.SetPasswordForm):  # type: ignore[type-arg]
    pass


class ForgottenForm(auth.PasswordResetForm):
    def get_users(self, email: str) -> Iterator[User]:
        """Anyone can ask, so nobody's mailbox may be flooded."""
        return filter(claim_reset_mail, super().get_users(email))


class EmailForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = User
        fields = ("email",)
        help_texts = {"email": "Used only to reset your password."}


class TokenForm(forms.Form):
    name = forms.CharField(label="What is it for?", max_length=100)

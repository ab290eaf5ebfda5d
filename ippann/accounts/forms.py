from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib.auth import forms as auth

from ippann.accounts.models import User
from ippann.accounts.services import claim_reset_mail


class ShortHelp(forms.BaseForm):
    """Replaces Django's long help for names and passwords, whose errors say the same."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            field.help_text = "At least 8 characters." if name.endswith("password1") else ""


class SignUpForm(ShortHelp, auth.BaseUserCreationForm):  # type: ignore[type-arg]
    class Meta:
        model = User
        fields = ("username",)
        widgets = {"username": forms.TextInput({"autocomplete": "username"})}


class SetupForm(SignUpForm):
    sample = forms.BooleanField(label="Add a sample project to try", initial=True, required=False)


class ChangeForm(ShortHelp, auth.PasswordChangeForm):
    pass


class NewPasswordForm(ShortHelp, auth.SetPasswordForm):  # type: ignore[type-arg]
    pass


class ForgottenForm(auth.PasswordResetForm):
    def get_users(self, email: str) -> Iterator[User]:
        """Yield the users to mail. Anyone can ask, so those who were mailed lately are left out."""
        return filter(claim_reset_mail, super().get_users(email))


class EmailForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = User
        fields = ("email",)
        help_texts = {"email": "Used only to reset your password."}


class TokenForm(forms.Form):
    name = forms.CharField(label="What is it for?", max_length=100)

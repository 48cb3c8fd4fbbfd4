from datetime import timedelta
from typing import Any

from allauth.account import forms as allauth_forms
from allauth.mfa.webauthn.forms import AddWebAuthnForm
from django import forms
from django.contrib.auth.password_validation import validate_password

from dmsite.web.forms import Form

PASSWORD_HELP = "At least 12 characters. A few unrelated words make a good one."


def _relabel(form: forms.Form, **labels: str) -> None:
    for name, label in labels.items():
        field = form.fields[name]
        field.label, field.help_text = label, ""
        field.widget.attrs.pop("placeholder", None)


class SignInForm(allauth_forms.LoginForm):  # type: ignore[misc]
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _relabel(self, login="E-mail address", password="Password")


class ChangePasswordForm(allauth_forms.ChangePasswordForm):  # type: ignore[misc]
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _relabel(
            self, oldpassword="Current password", password1="New password", password2="New password again"
        )
        self.fields["password1"].help_text = PASSWORD_HELP


class PasskeyForm(AddWebAuthnForm):  # type: ignore[misc]
    passwordless = forms.BooleanField(
        label="Let it sign me in without my password",
        required=False,
        help_text="The key must then ask for your fingerprint, face or PIN.",
    )


class NewPasswordForm(Form):
    _widget = forms.PasswordInput({"autocomplete": "new-password"})
    password = forms.CharField(
        label="Password", strip=False, widget=_widget, validators=[validate_password], help_text=PASSWORD_HELP
    )
    again = forms.CharField(label="Password again", strip=False, widget=_widget)

    def clean(self) -> None:
        again = self.cleaned_data.pop("again", None)
        if again and self.cleaned_data.get("password", again) != again:
            self.add_error("again", "The two passwords differ.")


class ForgotPasswordForm(Form):
    email = forms.EmailField(label="E-mail address", widget=forms.EmailInput({"autocomplete": "email"}))


class TokenForm(Form):
    name = forms.CharField(label="Name", max_length=100, help_text="What will use it, such as “Bid engine”.")
    lasts = forms.TypedChoiceField(
        label="Expires after",
        choices=[(1, "1 day"), (7, "7 days"), (30, "30 days"), (90, "90 days"), (365, "1 year")],
        coerce=lambda days: timedelta(days=int(days)),
        initial=30,
    )

"""Single sign-on, for people who already have an account or an invitation. It never signs anyone up."""

from typing import Any, NoReturn

from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.models import SocialAccount, SocialLogin
from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest
from django.shortcuts import redirect

from dmsite.errors import Refused, require
from members.auth.adapters import record_login_failure
from members.models import User
from members.people.actions import password_links
from members.people.queries import active_users


def provider_name() -> str:
    """Empty if the clearing house has no single sign-on."""
    apps: list[Any] = settings.SOCIALACCOUNT_PROVIDERS["openid_connect"]["APPS"]
    return str(apps[0]["name"]) if apps else ""


class OidcAdapter(DefaultSocialAccountAdapter):  # type: ignore[misc]
    def is_open_for_signup(self, request: HttpRequest, sociallogin: SocialLogin) -> bool:
        return False

    def pre_social_login(self, request: HttpRequest, sociallogin: SocialLogin) -> None:
        """The first time, a verified address finds the person. From then on the provider's own id does."""
        sociallogin.state["process"] = "login"
        if sociallogin.is_existing:
            return
        try:
            with transaction.atomic():
                sociallogin.connect(request, _user_for_login(sociallogin))
        except Refused as refusal:
            _reject_login(request, str(refusal), email=sociallogin.user.email)

    def on_authentication_error(self, request: HttpRequest, *_: Any, **__: Any) -> None:
        _reject_login(request, "Single sign-on did not finish. Try again, or sign in another way.")


def _user_for_login(sociallogin: SocialLogin) -> User:
    # Beyond ASCII, lower case can turn one address into another.
    verified = [
        one.email.lower() for one in sociallogin.email_addresses if one.verified and one.email.isascii()
    ]
    require(verified, "The sign-on provider has not verified your e-mail address.")
    if person := active_users().select_for_update(no_key=True).filter(email=verified[0]).first():
        is_linked = SocialAccount.objects.filter(user=person).exists()
        require(not is_linked, "This address is linked to another identity. Ask a manager for a reset.")
        return person
    return password_links.accept_by_verified_email(email=verified[0])


def _reject_login(request: HttpRequest, why: str, email: str = "") -> NoReturn:
    record_login_failure(request, why, email=email)
    messages.error(request, why)
    raise ImmediateHttpResponse(redirect("account_login"))

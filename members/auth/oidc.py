"""Single sign-on, for people who already have an account or an invitation. It never signs anyone up."""

import time
from collections.abc import Mapping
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
from members.auth import sessions
from members.auth.adapters import record_login_failure
from members.models import User
from members.people.actions import password_links
from members.people.queries import active_users

NOT_ANSWERING = "The sign-on provider is not answering. Try again, or sign in another way."
Claims = Mapping[str, object]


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
        token: Claims = sociallogin.account.extra_data.get("id_token", {})
        try:
            _check_identity(sociallogin, token)
            _note_freshness(request, token)
            if not sociallogin.is_existing:
                with transaction.atomic():
                    sociallogin.connect(request, _user_for_login(sociallogin, token))
        except Refused as refusal:
            _reject_login(request, str(refusal), email=sociallogin.user.email)

    def on_authentication_error(self, request: HttpRequest, *_: Any, **details: Any) -> None:
        if isinstance(details.get("exception"), OSError):
            _reject_login(request, NOT_ANSWERING)
        _reject_login(request, "Single sign-on did not finish. Try again, or sign in another way.")


def _pinned_tenant() -> str:
    apps: list[Any] = settings.SOCIALACCOUNT_PROVIDERS["openid_connect"]["APPS"]
    return str(apps[0]["settings"]["tenant"])


def _check_identity(sociallogin: SocialLogin, token: Claims) -> None:
    # allauth takes the identity from the userinfo endpoint, and does not compare it with the ID token's.
    is_one_person = str(token.get("sub", sociallogin.account.uid)) == sociallogin.account.uid
    require(is_one_person, "The sign-on provider named two different people. Try again.")
    if tenant := _pinned_tenant():
        require(token.get("tid") == tenant, "That account belongs to another organization's directory.")


def _note_freshness(request: HttpRequest, token: Claims) -> None:
    """Anyone at the browser can take `prompt=login` out of the address, so only the token's own time counts."""
    checked_at = token.get("auth_time")
    if isinstance(checked_at, int | float):
        require(
            abs(time.time() - checked_at) < sessions.REAUTHENTICATE_AFTER_SECONDS,
            "The sign-on provider did not check who you are just now. Sign out there, and try again.",
        )
        sessions.note_provider_check(request, checked_at)
        return
    sessions.note_provider_check(request, 0)
    if request.user.is_authenticated:
        messages.warning(
            request,
            "The sign-on provider does not say when it checked who you are, so it cannot confirm a sign-in. "
            "Use a second factor or a password, or ask the clearing house to turn on the claim auth_time.",
        )


def _is_true(claim: object) -> bool:
    return str(claim).lower() in ("true", "1")


def _is_vouched_for(token: Claims) -> bool:
    """Microsoft Entra ID sends no `email_verified`, and any directory can give its people any address."""
    for claim in ("email_verified", "xms_edov"):
        if claim in token:
            return _is_true(token[claim])
    # A guest's address is whatever the guest's own directory says.
    is_guest = token.get("idp", token.get("iss")) != token.get("iss") or _is_true(token.get("acct"))
    return bool(_pinned_tenant()) and not is_guest


def _user_for_login(sociallogin: SocialLogin, token: Claims) -> User:
    addresses = [one.email for one in sociallogin.email_addresses if one.verified]
    if isinstance(address := token.get("email"), str) and _is_vouched_for(token):
        addresses.append(address)
    # Beyond ASCII, lower case can turn one address into another.
    verified = [address.lower() for address in addresses if address.isascii()]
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

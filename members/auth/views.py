"""Signing in, and what people do for themselves. Nobody can sign up, or change their own address."""

import logging
from datetime import timedelta
from functools import partial, wraps

from allauth.account import views as allauth_views
from allauth.account.adapter import get_adapter
from allauth.account.authentication import get_authentication_records
from allauth.account.utils import get_next_redirect_url, perform_login
from allauth.core import ratelimit
from allauth.socialaccount.providers.openid_connect import views as oidc_views
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from dmsite.db import clock
from dmsite.errors import Refused
from dmsite.records import audit
from dmsite.web.pages import action_page, button_action, post_data
from members.auth import oidc, sessions, tokens
from members.auth.forms import ForgotPasswordForm, NewPasswordForm, TokenForm
from members.models import Role, User
from members.pages import action_page_with_response
from members.people import queries
from members.people.actions import password_links
from members.people.queries import active_users
from members.permissions import AuthenticatedRequest, View, reauthentication_required, role_required

log = logging.getLogger(__name__)


def sign_in(request: HttpRequest) -> HttpResponse:
    demo_people = settings.DEMO_PEOPLE if settings.DEMO else []
    if (email := request.POST.get("demo-user")) in [address for address, *_ in demo_people]:
        return _sign_in_to_demo(request, email)
    context = {
        "demo_people": demo_people,
        "has_no_manager": not queries.managers().exists(),
        "provider": oidc.provider_name(),
    }
    response: HttpResponse = allauth_views.LoginView.as_view(extra_context=context)(request)
    return response


def _sign_in_to_demo(request: HttpRequest, email: str) -> HttpResponse:
    if not (person := active_users().filter(email=email).first()):
        messages.error(request, "That person has been removed, or their firm has defaulted. Choose another.")
        return redirect("account_login")
    get_adapter(request).login(request, person)
    return redirect(get_next_redirect_url(request) or "home")


def single_sign_on(request: HttpRequest, provider_id: str) -> HttpResponse:
    # allauth would pass `auth_params` and `scope` on to the provider, in place of ours.
    kept = QueryDict(mutable=True)
    kept.setlist("next", request.GET.getlist("next"))
    request.GET = kept  # type: ignore[assignment]
    return _with_provider(oidc_views.login, request, provider_id)


def single_sign_on_callback(request: HttpRequest, provider_id: str) -> HttpResponse:
    return _with_provider(oidc_views.callback, request, provider_id)


def _with_provider(view: View, request: HttpRequest, provider_id: str) -> HttpResponse:
    try:
        response = view(request, provider_id)
    # allauth raises KeyError for an answer that lacks a field.
    except (OSError, KeyError):
        log.exception("The sign-on provider did not answer as it should")
        messages.error(request, oidc.NOT_ANSWERING)
        return redirect("account_login")
    return response


@role_required(*Role)
def confirm_sign_in(request: AuthenticatedRequest) -> HttpResponse:
    """A fresh sign-in for people with neither a password nor a second factor, and for the demo."""
    onward = get_next_redirect_url(request) or reverse("home")
    if request.method == "POST" and settings.DEMO:
        sessions.start_session(request.session, second_factor=True)
        audit.record("sign_in.confirmed", request.user, by=request.user)
        return redirect(onward)
    return render(request, "account/confirm.html", {"onward": onward, "provider": oidc.provider_name()})


def audit_reauthentication(confirm: View) -> View:
    """allauth has no hook for a confirmation that succeeds, but it adds a proof to the session."""

    @wraps(confirm)
    def view(request: HttpRequest) -> HttpResponse:
        before = len(get_authentication_records(request, request.user))
        response = confirm(request)
        if isinstance(request.user, User) and len(get_authentication_records(request, request.user)) > before:
            audit.record("sign_in.confirmed", request.user, by=request.user)
        return response

    return view


@sensitive_post_parameters()
def use_link(request: HttpRequest) -> HttpResponse:
    secret = request.GET.get("key", "")
    try:
        change = password_links.change_for_link(secret)
    except Refused as refusal:
        return render(request, "account/dead_link.html", {"why": str(refusal)}, status=404)

    def choose(password: str) -> HttpResponse:
        person = password_links.use_link(secret=secret, password=password)
        get_adapter(request).logout(request)
        messages.success(request, "Your password is set.")
        response: HttpResponse = perform_login(request, person)
        return response

    return action_page_with_response(
        request,
        NewPasswordForm(post_data(request)),
        choose,
        title="Choose a new password" if change.person else f"Welcome, {change.name}",
        submit="Set the password and sign in",
        back=reverse("account_login"),
        template="account/use_link.html",
        change=change,
        provider=oidc.provider_name(),
    )


def forgot_password(request: HttpRequest) -> HttpResponse:
    def ask(email: str) -> None:
        if not ratelimit.consume(request, action="reset_password", key=email.lower()):
            raise Refused("Several links have been asked for already. Look in your mail, or try again later.")
        password_links.forgot_password(email=email)

    no_mail = "This clearing house sends no mail. Ask one of its managers for a link to reset your password."
    return action_page(
        request,
        ForgotPasswordForm(post_data(request)),
        ask,
        title="Reset your password",
        intro="We mail you a link that works for an hour. If you have also lost your second factor, "
        "ask a manager of the clearing house instead.",
        submit="Mail me a link",
        done="If that address has a password here, a link is on its way.",
        back=reverse("account_login"),
        closed="" if settings.SENDS_MAIL else no_mail,
    )


@role_required(*Role)
def token_list(request: AuthenticatedRequest) -> HttpResponse:
    return render(
        request, "members/auth/tokens.html", {"tokens": request.user.tokens.all(), "now": clock.now()}
    )


@role_required(*Role)
@reauthentication_required
def make_token(request: AuthenticatedRequest) -> HttpResponse:
    def make(name: str, lasts: timedelta) -> HttpResponse:
        secret = tokens.make_token(by=request.user, name=name, lasts=lasts)
        return render(request, "members/auth/token.html", {"name": name, "secret": secret})

    return action_page_with_response(
        request,
        TokenForm(post_data(request)),
        make,
        title="Make an API token",
        intro="Whoever holds the token can do through the API whatever you can, in your name.",
        submit="Make the token",
        back=reverse("tokens"),
    )


@role_required(*Role)
@require_POST
def revoke_token(request: AuthenticatedRequest, pk: int) -> HttpResponse:
    act = partial(tokens.revoke_token, get_object_or_404(request.user.tokens, pk=pk), by=request.user)
    return button_action(request, act, done="The token no longer works.", back=reverse("tokens"))

"""allauth's hooks, through which every sign-in, failure and change of password or factor is audited."""

from base64 import b64decode, b64encode
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.authentication import get_authentication_records
from allauth.core.internal.httpkit import get_client_ip
from allauth.mfa.adapter import DefaultMFAAdapter
from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from dmsite.house import house_name
from dmsite.records import audit, keys, mail
from members.auth import sessions
from members.models import User

ANONYMOUS_ACTOR = "not signed in"
# allauth announces each change by the name of the mail that it would send.
_CHANGES = {
    "password_changed": ("password.changed", "Your password was changed."),
    "totp_activated": ("factor.added", "An authenticator app was added."),
    "totp_deactivated": ("factor.removed", "An authenticator app was removed."),
    "webauthn_added": ("factor.added", "A passkey was added."),
    "webauthn_removed": ("factor.removed", "A passkey was removed."),
    "recovery_codes_generated": ("factor.renewed", "New recovery codes were made."),
    "account_connected": ("sign_in.linked", "Single sign-on was linked to your account."),
}
_REAUTHENTICATION_LABELS = {
    "reauthenticate": "Use your password",
    "mfa_reauthenticate": "Use a code",
    "mfa_reauthenticate:webauthn": "Use a passkey",
}
_SUPPRESSED_MESSAGES = ("account/messages/logged_in.txt", "mfa/messages/recovery_codes_generated.txt")


def record_login_failure(request: HttpRequest, reason: str, *, email: str = "") -> None:
    email = "".join(filter(str.isprintable, email[:254]))
    user = User.objects.filter(email=email.lower()).first()
    details = {"email": email, "reason": reason, "address": get_client_ip(request)}
    audit.record("sign_in.failed", user, by=ANONYMOUS_ACTOR, **details)


def _claimed_email(request: HttpRequest) -> str:
    """Who the request is trying to be: someone signed in, half signed in, or only typed."""
    if stage := getattr(request, "_login_stage", None):
        return str(stage.login.user.email)
    return request.user.email if isinstance(request.user, User) else request.POST.get("login", "").strip()


class AccountAdapter(DefaultAccountAdapter):  # type: ignore[misc]
    error_messages = DefaultAccountAdapter.error_messages | {
        "email_password_mismatch": "The e-mail address or the password is wrong.",
        "too_many_login_attempts": "There have been too many failed attempts. Try again in five minutes.",
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def pre_login(self, request: HttpRequest, user: User, **options: Any) -> HttpResponse | None:
        if user.can_sign_in:
            return None
        record_login_failure(request, "no access", email=user.email)
        messages.error(request, "This account no longer has access. Ask the clearing house.")
        return redirect("account_login")

    def login(self, request: HttpRequest, user: User) -> None:
        proofs = get_authentication_records(request, user)
        super().login(request, user)
        sessions.start_session(
            request.session,
            second_factor=bool(proofs) and proofs[-1]["method"] == "mfa",
            checked_at=sessions.provider_check(request),
        )
        means = sorted({str(proof.get("type") or proof.get("provider") or "password") for proof in proofs})
        audit.record("sign_in.succeeded", user, by=user, means=means, address=get_client_ip(request))

    def logout(self, request: HttpRequest) -> None:
        if isinstance(request.user, User):
            audit.record("session.signed_out", request.user, by=request.user)
        super().logout(request)

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        # allauth's key includes the Host header, so each spelling of it would get its own five guesses.
        return str(credentials.get("email", "")).lower()

    def authentication_failed(self, request: HttpRequest, **credentials: Any) -> None:
        record_login_failure(request, "wrong e-mail address or password", email=credentials.get("email", ""))

    def validation_error(self, code: str, *args: object) -> Any:
        if code == "too_many_login_attempts":
            record_login_failure(self.request, "too many attempts", email=_claimed_email(self.request))
        return super().validation_error(code, *args)

    def set_password(self, user: User, password: str) -> None:
        # A whole save could undo a removal that was made meanwhile.
        user.set_password(password)
        user.save(update_fields=["password"])

    @transaction.atomic
    def send_notification_mail(self, template_prefix: str, user: User, *_: Any, **__: Any) -> None:
        action, text = _CHANGES[template_prefix.rpartition("/")[2]]
        if action in ("factor.added", "factor.removed"):
            self.request.session[sessions.SECOND_FACTOR] = MfaAdapter().is_mfa_enabled(user)
        audit.record(action, user, by=user, change=text)
        body = f"{text}\n\nIf this was not you, tell {house_name()} at once."
        mail.queue_mail([(user.email, f"{house_name()}: your sign-in has changed", body)])

    def add_message(
        self, request: HttpRequest, level: int, message_template: str | None = None, *args: Any, **kwargs: Any
    ) -> None:
        if message_template not in _SUPPRESSED_MESSAGES:
            super().add_message(request, level, message_template, *args, **kwargs)

    def get_password_change_redirect_url(self, request: HttpRequest) -> str:
        return reverse("mfa_index")

    def is_reauthentication_required(self, **_: Any) -> bool:
        return not sessions.recently_authenticated(self.request)

    def get_reauthentication_methods(self, user: User) -> list[dict[str, str]]:
        methods = [] if settings.DEMO else super().get_reauthentication_methods(user)
        for method in methods:
            method["description"] = _REAUTHENTICATION_LABELS[method["id"]]
        return methods or [{"id": "again", "description": "Sign in again", "url": reverse("confirm_sign_in")}]


class MfaAdapter(DefaultMFAAdapter):  # type: ignore[misc]
    error_messages = DefaultMFAAdapter.error_messages | {
        "incorrect_code": "That was not accepted. A code works once: wait for the next, and try again."
    }

    def validation_error(self, code: str, *args: object) -> Any:
        if code == "incorrect_code":
            record_login_failure(self.request, "wrong second factor", email=_claimed_email(self.request))
        return super().validation_error(code, *args)

    def get_totp_issuer(self) -> str:
        return house_name()

    def generate_authenticator_name(self, user: User, type: str) -> str:
        return "My passkey"

    def encrypt(self, text: str) -> str:
        """So that a copy of the database gives nobody a second factor."""
        key = keys.new_wrapped_key()
        sealed = keys.Cipher(key).encrypt_bytes(text.encode(), "factor")
        return f"{b64encode(key).decode()} {b64encode(sealed).decode()}"

    def decrypt(self, encrypted_text: str) -> str:
        key, sealed = map(b64decode, encrypted_text.split())
        return keys.Cipher(key).decrypt_bytes(sealed, "factor").decode()

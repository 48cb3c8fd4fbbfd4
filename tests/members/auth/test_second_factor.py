import pytest
from allauth.mfa.models import Authenticator
from django.test import Client

from members.people.actions import access
from tests.members.helpers import (
    audit_details,
    choose_password,
    is_signed_in,
    page_text,
    post_login,
    totp_code,
)

# allauth reports a new factor once its transaction commits.
pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture(autouse=True)
def _required(settings):
    settings.REQUIRE_MFA = True


def set_up_app(client):
    key = client.get("/accounts/app/add/").context["form"].secret
    client.post("/accounts/app/add/", {"code": totp_code(key)})
    return key


@pytest.fixture
def key(trader):
    post_login(client := Client(), trader)
    return set_up_app(client)


def give_code(client, code):
    return client.post("/accounts/login/second-factor/", {"code": code})


def test_a_password_alone_opens_nothing_but_the_set_up(client, trader):
    post_login(client, trader)
    for address in ("/", "/firm/", "/accounts/tokens/new/"):
        assert "Set up a second factor to carry on" in page_text(client.get(address, follow=True))
    key = set_up_app(client)
    assert is_signed_in(client)
    assert len(audit_details("factor.added")) == 1
    assert key not in str(list(Authenticator.objects.values()))


def test_signing_in_takes_a_code_and_each_works_once(client, trader, key):
    post_login(client, trader)
    give_code(client, "0")
    assert not is_signed_in(client)
    assert [(one["email"], one["reason"]) for one in audit_details("sign_in.failed")] == [
        (trader.email, "wrong second factor")
    ]
    give_code(client, code := totp_code(key))
    assert is_signed_in(client)
    assert audit_details("sign_in.succeeded")[-1]["means"] == ["password", "totp"]
    post_login(other := Client(), trader)
    give_code(other, code)
    assert not is_signed_in(other)


def test_guessing_codes_is_limited(client, trader, key):
    post_login(client, trader)
    for _ in range(5):
        give_code(client, "0")
    assert "too many failed attempts" in page_text(give_code(client, totp_code(key)))


def test_a_recovery_code_stands_in_for_the_app(client, trader, key):
    codes = Authenticator.objects.get(type="recovery_codes").wrap().get_unused_codes()
    post_login(client, trader)
    give_code(client, codes[0])
    assert "9 left" in page_text(client.get("/accounts/"))
    client.post("/accounts/recovery-codes/renew/")
    assert len(audit_details("factor.renewed")) == 1


def test_a_session_does_not_gain_from_a_set_up_in_another(client, trader):
    post_login(client, trader)
    post_login(owner := Client(), trader)
    set_up_app(owner)
    assert "You were signed out" in page_text(client.get("/accounts/passkeys/add/", follow=True))


def test_removing_the_last_factor_asks_for_another(client, trader):
    post_login(client, trader)
    set_up_app(client)
    client.post("/accounts/app/remove/")
    assert client.get("/firm/").url == "/accounts/"
    assert len(audit_details("factor.removed")) == 1


@pytest.mark.parametrize(("too", "next_page"), [(False, "One more step"), (True, "Set up a second factor")])
def test_a_reset_keeps_the_factor_unless_it_is_reset_too(client, manager, trader, key, too, next_page):
    link = access.reset_sign_in(trader, by=manager, second_factor_too=too).link
    assert next_page in page_text(client.get(choose_password(client, link).url, follow=True))

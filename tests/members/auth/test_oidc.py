import time

import pytest
import requests
import time_machine
from django.test import Client

from dmsite.conf import environment
from members.models import User
from members.people.actions import access
from tests.members import factories
from tests.members.helpers import audit_details, is_signed_in, mails_to, page_text, post_login

START = "/accounts/oidc/sso/login/"


@pytest.fixture
def sign_on(provider, db):
    def go(client, email, start=START, **claims):
        provider.claims = {"sub": "1", "email": email, "email_verified": True} | claims
        back = requests.get(client.get(start).url, allow_redirects=False, timeout=30).headers["Location"]
        return client.get(back, follow=True)

    return go


def test_someone_with_an_account_signs_in_and_keeps_their_password(sign_on, client, trader, provider):
    assert "Sign in with single sign-on" in page_text(client.get("/accounts/login/"))
    sign_on(client, trader.email.upper())
    assert is_signed_in(client)
    assert provider.asked["prompt"] == "login"
    assert audit_details("sign_in.succeeded")[0]["means"] == ["sso"]
    post_login(other := Client(), trader)
    assert is_signed_in(other)


def test_a_stranger_is_never_signed_up(sign_on, client):
    assert "has no account or invitation" in page_text(sign_on(client, "stranger@test.example"))
    assert not User.objects.exists()
    assert audit_details("sign_in.failed")[0]["email"] == "stranger@test.example"


@pytest.mark.parametrize("verified", [False, "false", None])
def test_an_unverified_address_opens_nothing(sign_on, client, trader, verified):
    assert "has not verified" in page_text(sign_on(client, trader.email, email_verified=verified))
    assert not is_signed_in(client)


def test_an_address_that_passes_to_someone_else_opens_nothing(sign_on, client, trader):
    sign_on(Client(), trader.email)
    assert "linked to another identity" in page_text(sign_on(client, trader.email, sub="2"))


def test_a_token_for_another_application_opens_nothing(sign_on, client, trader, provider):
    provider.audience = "another"
    assert "did not finish" in page_text(sign_on(client, trader.email))
    assert not is_signed_in(client)


def test_a_removed_person_and_a_stand_in_stay_out(sign_on, client, manager, trader):
    sign_on(Client(), trader.email)
    access.remove(trader, by=manager, reason="Left")
    stand_in = User.objects.create(email="m@drill.invalid", role="manager", drill=1)
    for person in (trader, stand_in):
        sign_on(client, person.email)
        assert not is_signed_in(client)


def test_an_invitation_is_taken_up_only_once_approved(sign_on, client, manager):
    second = factories.person()
    change = access.invite(by=manager, email="a@test.example", name="A", role="auditor").change
    assert "has yet to approve" in page_text(sign_on(client, "a@test.example"))
    access.approve(change, by=second)
    sign_on(client, "a@test.example")
    assert client.get("/audit/").status_code == 200


def test_someone_with_no_password_confirms_at_the_provider(sign_on, client, manager, settings):
    access.invite(by=manager, email="a@test.example", name="A", role="auditor")
    sign_on(client, "a@test.example")
    with time_machine.travel(time.time() + 6 * 60):
        again = f"{START}?next=/accounts/tokens/new/"
        assert again in client.get("/accounts/tokens/new/", follow=True).text
        assert "Make the token" in page_text(sign_on(client, "a@test.example", start=again))
    settings.SENDS_MAIL = True
    Client().post("/accounts/password/reset/", {"email": "a@test.example"})
    assert not mails_to("a@test.example")


def test_it_is_no_way_round_the_second_factor(sign_on, client, trader, settings):
    settings.REQUIRE_MFA = True
    assert "Set up a second factor to carry on" in page_text(sign_on(client, trader.email))


def test_a_provider_that_is_down_gives_a_plain_message(provider, client, db):
    provider.shutdown(), provider.server_close()
    assert "is not answering" in page_text(client.get(START, follow=True))


def test_without_a_provider_there_is_no_such_page(client, db):
    assert client.get(START).status_code == 404


TENANT, OTHER_TENANT = "11111111-2222-3333-4444-555555555555", "99999999-2222-3333-4444-555555555555"


def return_address(client):
    return requests.get(client.get(START).url, allow_redirects=False, timeout=30).headers["Location"]


@pytest.mark.parametrize(
    ("pinned", "token", "gets_in"),
    [
        ("", {"xms_edov": True}, True),
        ("", {"xms_edov": "1"}, True),
        ("", {}, False),
        ("", {"xms_edov": False}, False),
        # The claim vouches for the token's address, and not for the one that userinfo gives.
        ("", {"xms_edov": True, "email": "stranger@test.example"}, False),
        ("", {"xms_edov": True, "sub": "2"}, False),
        (TENANT, {}, True),
        (TENANT, {"xms_edov": False}, False),
        (TENANT, {"idp": "https://guests.test.example/"}, False),
        (TENANT, {"tid": OTHER_TENANT, "xms_edov": True}, False),
    ],
)
def test_entra_id_vouches_by_its_own_claim_or_by_a_pinned_tenant(
    provider, client, trader, settings, monkeypatch, pinned, token, gets_in
):
    monkeypatch.setenv("DMS_OIDC_TENANT", pinned)
    settings.SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": environment.oidc_apps()}}
    provider.claims, provider.token_claims = {"sub": "1", "email": trader.email}, {"tid": TENANT} | token
    client.get(return_address(client))
    assert is_signed_in(client) == gets_in


def test_the_address_cannot_change_what_the_provider_is_asked(sign_on, client, trader, provider):
    sign_on(client, trader.email, start=f"{START}?auth_params=prompt%3Dnone%26max_age%3D99999&scope=more")
    assert (provider.asked["prompt"], provider.asked["max_age"]) == ("login", "60")
    assert "more" not in provider.asked["scope"]


def test_an_old_sign_in_at_the_provider_opens_nothing(sign_on, client, trader, provider):
    sign_on(Client(), trader.email)
    provider.token_claims = {"auth_time": int(time.time()) - 3600}
    assert "did not check who you are just now" in page_text(sign_on(client, trader.email))
    assert not is_signed_in(client)


def test_a_sign_in_of_unknown_age_is_never_a_fresh_one(sign_on, client, trader, provider):
    provider.token_claims = {"auth_time": None}
    sign_on(client, trader.email)
    assert is_signed_in(client)
    assert "cannot confirm a sign-in" in page_text(sign_on(client, trader.email))
    assert "/accounts/confirm/" in client.get("/accounts/tokens/new/").url


@pytest.mark.parametrize("path", ["/.well-known/openid-configuration", "/userinfo"])
@pytest.mark.parametrize("status", [200, 503])
def test_a_provider_that_fails_at_the_callback_gives_a_plain_message(provider, client, trader, path, status):
    provider.token_claims = {"email": trader.email}
    back = return_address(client)
    provider.broken = {path: status}
    assert "is not answering" in page_text(client.get(back, follow=True))
    assert not is_signed_in(client)

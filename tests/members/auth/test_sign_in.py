import time

import pytest
import time_machine
from django.contrib.sessions.models import Session
from django.test import Client
from django.utils import timezone

from members.models import Attempts, User
from tests.members import factories
from tests.members.helpers import audit_details, is_signed_in, page_text, post_login

MINUTE = 60


def test_signing_in_and_out_is_on_the_record(client, manager):
    post_login(client, manager, "wrong")
    assert not is_signed_in(client)
    post_login(client, manager)
    assert is_signed_in(client)
    client.post("/accounts/logout/")
    assert not is_signed_in(client)
    assert [entry["email"] for entry in audit_details("sign_in.failed")] == [manager.email]
    assert audit_details("sign_in.succeeded") == [{"means": ["password"], "address": "127.0.0.1"}]
    assert len(audit_details("session.signed_out")) == 1


def test_five_failures_shut_an_account_for_five_minutes(client, manager):
    for _ in range(5):
        post_login(Client(), manager, "wrong")
    assert "too many failed attempts" in page_text(post_login(client, manager))
    assert audit_details("sign_in.failed")[-1]["reason"] == "too many attempts"
    with time_machine.travel(time.time() + 5 * MINUTE + 1):
        post_login(client, manager)
        assert is_signed_in(client)


def test_failures_add_up_whatever_the_host_or_port(client, manager):
    for port in range(8001, 8006):
        post_login(Client(), manager, "wrong", headers={"Host": f"localhost:{port}"})
    assert "too many failed attempts" in page_text(post_login(client, manager))


def test_the_count_of_failures_lives_in_the_database_alone(client, manager):
    for _ in range(5):
        post_login(client, manager, "wrong")
    Attempts.objects.all().delete()
    post_login(client, manager)
    assert is_signed_in(client)


def test_behind_a_proxy_each_visitor_has_their_own_limit(client, manager, settings):
    settings.ALLAUTH_TRUSTED_PROXY_COUNT = 1
    settings.ACCOUNT_RATE_LIMITS = {"login_failed": "1/m/ip"}
    post_login(client, manager, "wrong", headers={"X-Forwarded-For": "192.0.2.1"})
    post_login(client, manager, headers={"X-Forwarded-For": "192.0.2.9, 192.0.2.1"})
    assert not is_signed_in(client)
    post_login(client, manager, headers={"X-Forwarded-For": "192.0.2.2"})
    assert is_signed_in(client)


def test_a_stand_in_never_signs_in(client, manager):
    User.objects.filter(pk=manager.pk).update(drill=1)
    assert "no longer has access" in page_text(post_login(client, manager, follow=True))
    assert not is_signed_in(factories.sign_in(client, manager))


@pytest.mark.parametrize(("headers", "stays"), [({}, True), ({"X-Background": "1"}, False)])
def test_activity_keeps_a_session_alive_but_a_poll_does_not(console, headers, stays):
    with time_machine.travel(time.time()) as traveller:
        traveller.shift(20 * MINUTE)
        assert console.get("/people/", headers=headers).status_code == 200
        traveller.shift(11 * MINUTE)
        assert is_signed_in(console) == stays
    assert len(audit_details("session.ended")) == (not stays)


def test_a_request_costs_four_queries_and_no_write(client, trader, django_assert_num_queries):
    factories.sign_in(client, trader)
    expiry = Session.objects.get().expire_date
    # The clearing house's settings, the session, the person with their firm, and the count of unread notices.
    with django_assert_num_queries(4):
        assert "Alder Bank" in client.get("/accounts/logout/").text
    assert Session.objects.get().expire_date == expiry


def test_a_stale_sign_in_is_confirmed_and_the_form_not_replayed(client, manager):
    factories.sign_in(client, manager, fresh=False)
    detour = client.post("/accounts/tokens/new/", {"name": "T", "lasts": 1}).url
    assert detour == "/accounts/confirm/password/?next=/accounts/tokens/new/"
    assert "Incorrect password" in page_text(client.post(detour, {"password": "wrong"}))
    client.post("/accounts/confirm/")
    assert client.get("/accounts/tokens/new/").status_code == 302
    assert "Make the token" in page_text(client.post(detour, {"password": factories.PASSWORD}, follow=True))
    assert not manager.tokens.exists()
    assert len(audit_details("sign_in.confirmed")) == len(audit_details("sign_in.failed")) == 1


@pytest.fixture
def demo_people(settings, manager, trader):
    settings.DEMO_PEOPLE = [(manager.email, "Manager", "Release it"), (trader.email, "Trader", "Bid")]
    settings.REQUIRE_MFA = True


def test_the_demo_signs_in_and_confirms_with_one_click(client, settings, demo_people, manager):
    settings.DEMO = True
    assert client.get("/accounts/login/").text.count('name="demo-user"') == 2
    client.post("/accounts/login/", {"demo-user": factories.person().email})
    assert not is_signed_in(client)
    client.post("/accounts/login/", {"demo-user": manager.email})
    assert client.get("/accounts/tokens/new/").status_code == 200
    with time_machine.travel(time.time() + 6 * MINUTE):
        detour = client.get("/accounts/tokens/new/").url
        assert "Make the token" in page_text(client.post(detour, follow=True))


def test_outside_the_demo_there_is_no_such_click(client, demo_people, manager):
    assert "demo-user" not in client.get("/accounts/login/").text
    client.post("/accounts/login/", {"demo-user": manager.email})
    assert "_auth_user_id" not in client.session


def test_the_policy_allows_nothing_inline_and_no_other_host(client, db):
    policy = client.get("/accounts/login/")["Content-Security-Policy"]
    sources = {source for directive in policy.split(";") for source in directive.split()[1:]}
    assert sources == {"'self'", "'none'", "data:"}


def test_an_expired_session_is_a_strangers_and_its_key_is_not_kept(client, trader):
    key = factories.sign_in(client, trader).session.session_key
    assert client.get("/accounts/tokens/").status_code == 200
    Session.objects.update(expire_date=timezone.now())
    assert client.get("/accounts/tokens/").url.startswith("/accounts/login/")
    assert client.cookies["sessionid"].value != key

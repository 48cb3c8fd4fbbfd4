from datetime import timedelta

import pytest
from django.test import Client

from dmsite.db import clock
from tests.members import factories
from tests.members.helpers import (
    NEW_PASSWORD,
    audit_details,
    choose_password,
    is_signed_in,
    link_in,
    mails_to,
    page_text,
    post_login,
)


@pytest.fixture
def mail(settings):
    settings.SENDS_MAIL = True


def forget(client, email):
    return client.post("/accounts/password/reset/", {"email": email}, follow=True)


def test_a_change_of_password_ends_other_sessions_and_is_recorded(client, trader, mail):
    elsewhere = factories.sign_in(Client(), trader)
    fields = {"oldpassword": factories.PASSWORD, "password1": NEW_PASSWORD, "password2": NEW_PASSWORD}
    factories.sign_in(client, trader).post("/accounts/password/change/", fields)
    assert (is_signed_in(client), is_signed_in(elsewhere)) == (True, False)
    assert len(audit_details("password.changed")) == len(mails_to(trader.email)) == 1


def test_a_forgotten_password_is_reset_by_mail_and_every_link_then_dies(client, trader, mail):
    forget(client, trader.email.upper()), forget(client, trader.email)
    first, second = map(link_in, mails_to(trader.email))
    choose_password(client, first)
    assert is_signed_in(client)
    assert choose_password(Client(), second).status_code == 404
    assert len(audit_details("password.reset")) == 1


def test_the_mailed_link_lasts_an_hour(client, trader, mail):
    forget(client, trader.email)
    clock.move_to(clock.now() + timedelta(hours=1))
    assert choose_password(client, link_in(mails_to(trader.email)[0])).status_code == 404


def test_the_answer_does_not_tell_who_has_an_account(client, trader, mail):
    assert page_text(forget(client, trader.email)) == page_text(forget(client, "nobody@test.example"))
    assert not mails_to("nobody@test.example")


def test_nobody_is_flooded_with_links(client, trader, mail):
    for _ in range(5):
        forget(client, trader.email)
    assert len(mails_to(trader.email)) == 3


def test_without_mail_a_manager_issues_the_link(client, console, trader):
    assert "sends no mail" in page_text(client.get("/accounts/password/reset/"))
    choose_password(Client(), link_in(console.post(f"/people/{trader.pk}/reset/").text))
    post_login(client, trader, NEW_PASSWORD)
    assert is_signed_in(client)

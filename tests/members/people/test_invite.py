from datetime import timedelta

import pytest
from django.core import serializers
from django.test import Client

from dmsite.db import clock
from dmsite.models import AuditEntry
from members.models import AccessChange, AccessNews, User
from members.people.actions.access import mark_defaulted
from tests.members.helpers import choose_password, is_signed_in, link_in, mails_to, page_text


@pytest.fixture
def invite(console, bank):
    def post(**fields):
        usual = {"name": "Tess", "email": "Tess@Alder.example", "role": "trader", "firm": bank.pk}
        return console.post("/people/invite/", usual | fields)

    return post


def test_the_link_lets_them_choose_a_password_once(invite, client, bank):
    link = link_in(invite().text)
    assert "as trader of Alder Bank" in page_text(client.get(link))
    choose_password(client, link)
    assert is_signed_in(client)
    assert User.objects.filter(email="tess@alder.example", role="trader", firm=bank).exists()
    assert "has been used" in page_text(choose_password(Client(), link, "another long password"))


def test_only_the_hash_of_the_link_is_kept(invite, console):
    secret = link_in(invite().text).partition("=")[2]
    rows = [*AccessChange.objects.all(), *AccessNews.objects.all(), *AuditEntry.objects.all()]
    assert secret not in serializers.serialize("json", rows) + str(dict(console.session))
    assert secret not in console.get("/people/").text


def test_the_link_is_mailed_to_them_alone(invite, settings):
    settings.SENDS_MAIL = True
    link = link_in(invite().text)
    assert [link_in(body) for body in mails_to("tess@alder.example")] == [link]
    assert [link_in(body) for body in mails_to("desk@alder.example")] == [None]


def test_the_link_expires(invite, client):
    link = link_in(invite().text)
    clock.move_to(clock.now() + timedelta(days=7, seconds=1))
    assert choose_password(client, link).status_code == 404


def test_a_cancelled_link_is_dead_and_makes_room_for_another(invite, console, client):
    link = link_in(invite().text)
    assert "has an open invitation" in page_text(invite())
    console.post(f"/people/changes/{AccessChange.objects.get().pk}/cancel/")
    assert choose_password(client, link).status_code == 404
    assert link_in(invite().text)


def test_a_default_kills_the_firms_invitations(invite, client, bank, manager):
    link = link_in(invite().text)
    mark_defaulted(bank, by=manager, at=clock.now())
    assert "no longer has access" in page_text(choose_password(client, link))


@pytest.mark.parametrize(
    ("password", "again", "error"),
    [("short", "short", "at least 12"), ("copper lantern meadow", "copper lantern", "differ")],
)
def test_a_poor_password_does_not_spend_the_link(invite, client, password, again, error):
    link = link_in(invite().text)
    assert error in page_text(client.post(link, {"password": password, "again": again}))
    assert choose_password(client, link).status_code == 302


def test_a_role_must_fit_its_firm_and_an_address_be_free(invite, manager):
    assert "belongs to a firm" in page_text(invite(firm=""))
    assert "Nobody holds both" in page_text(invite(role="manager"))
    assert "already has this address" in page_text(invite(email=manager.email.upper()))
    assert not AccessChange.objects.exists()


@pytest.mark.parametrize("address", ["/accounts/signup/", "/accounts/email/", "/accounts/3rdparty/signup/"])
def test_nobody_signs_up_or_changes_their_address(console, address):
    assert console.get(address).status_code == 404


def test_news_of_a_firm_whose_name_ends_in_a_full_stop_has_only_one(invite, bank):
    bank.name = "Alder, Inc."
    bank.save()
    invite()
    assert AccessNews.objects.get().text.endswith("as trader of Alder, Inc.")

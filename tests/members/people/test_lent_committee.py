"""A committee member who is lent by a firm loses access when that firm defaults."""

from datetime import timedelta

import pytest
from django.test import Client

from auctions.setup.actions.defaults import declare_default
from dmsite.errors import Refused
from members.auth import tokens
from members.auth.queries import find_valid_token
from members.models import Role, User
from members.people.actions import access
from tests.members import factories
from tests.members.helpers import choose_password, is_signed_in, page_text


@pytest.fixture
def lender(db):
    return factories.member("LENDER")


def invite(manager, lender, role=Role.COMMITTEE):
    return access.invite(by=manager, email="lent@test.example", name="Lent", role=role, lent_by=lender)


def test_they_lose_their_session_and_tokens_when_the_lender_defaults(console, manager, lender, client):
    choose_password(client, invite(manager, lender).link)
    secret = tokens.make_token(by=User.objects.get(name="Lent"), name="Reader", lasts=timedelta(days=1))
    other = factories.sign_in(Client(), factories.person(Role.COMMITTEE))
    assert is_signed_in(client)
    assert f"Lent by {lender}" in page_text(console.get("/people/"))
    declare_default(by=manager, defaulter=lender, rulebook="icsg")
    assert not is_signed_in(client)
    assert not find_valid_token(secret)
    assert is_signed_in(other)


def test_an_open_invitation_lapses_with_the_lender(manager, lender, client):
    link = invite(manager, lender).link
    declare_default(by=manager, defaulter=lender, rulebook="icsg")
    assert "no longer has access" in page_text(client.get(link, follow=True))
    with pytest.raises(Refused, match="no access"):
        invite(manager, lender)


def test_the_lender_of_a_sitting_member_is_recorded_once(console, manager, lender):
    person = factories.person(Role.COMMITTEE)
    address = f"/people/{person.pk}/lender/"
    assert address in console.get("/people/").text
    assert console.post(address, {"lent_by": lender.pk}).status_code == 302
    assert console.post(address, {"lent_by": factories.member("OTHER").pk}).status_code == 422
    assert User.objects.get(pk=person.pk).lent_by == lender
    with pytest.raises(Refused, match="can only be on the committee"):
        access.change_role(person, by=manager, role=Role.MANAGER)


def test_only_a_committee_member_is_lent(manager, lender):
    with pytest.raises(Refused, match="Only a committee member"):
        invite(manager, lender, Role.AUDITOR)

from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied
from django.test import Client

from dmsite.errors import Refused
from members.auth import tokens
from members.auth.queries import find_valid_token
from members.models import User
from members.people.actions import access
from tests.members import factories
from tests.members.helpers import audit_details, choose_password, is_signed_in, post_login


def test_sessions_and_tokens_end_at_once_and_stay_ended(console, manager, trader, client):
    factories.sign_in(client, trader)
    untouched = factories.sign_in(Client(), trader)
    secret = tokens.make_token(by=trader, name="Engine", lasts=timedelta(days=1))
    console.post(f"/people/{trader.pk}/remove/", {"reason": "Left the bank"})
    assert not is_signed_in(client)
    assert not find_valid_token(secret)
    post_login(client, trader)
    assert not is_signed_in(client)
    assert audit_details("person.removed")[0]["reason"] == "Left the bank"

    again = access.invite(by=manager, email=trader.email, name="Back", role="viewer", firm=trader.firm)
    choose_password(client, again.link)
    assert is_signed_in(client)
    assert User.objects.get(pk=trader.pk).role == "viewer"
    assert not is_signed_in(untouched)
    assert not find_valid_token(secret)


def test_the_last_manager_stays(manager):
    User.objects.create(email="m@drill.invalid", role="manager", drill=1)
    with pytest.raises(Refused, match="last manager"):
        access.remove(manager, by=manager, reason="Retired")


def test_two_managers_cannot_remove_each_other(manager):
    second = factories.person()
    still_signed_in = User.objects.get(pk=second.pk)
    access.remove(second, by=manager, reason="First")
    with pytest.raises(PermissionDenied):
        access.remove(manager, by=still_signed_in, reason="Second")

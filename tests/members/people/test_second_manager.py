"""No manager gets round the seal or the second approval by an alias."""

import pytest
from django.core.exceptions import PermissionDenied
from django.test import Client

from dmsite.errors import Refused
from members.models import AccessChange, User
from members.people.actions import access, password_links
from members.people.queries import access_news, awaiting_approval
from tests.members import factories
from tests.members.helpers import NEW_PASSWORD, choose_password, link_in, mails_to, page_text


@pytest.fixture
def second(manager):
    return factories.person()


def invite(by, role="manager", firm=None, email="alias@test.example"):
    return access.invite(by=by, email=email, name="Alias", role=role, firm=firm)


def follow(link):
    return password_links.use_link(secret=link.partition("=")[2], password=NEW_PASSWORD)


def test_an_invitation_has_no_link_until_another_manager_approves(console, manager, second, bank, client):
    fields = {"name": "Tess", "email": "tess@alder.example", "role": "trader", "firm": bank.pk}
    assert not link_in(console.post("/people/invite/", fields, follow=True).text)
    change = AccessChange.objects.get()
    assert (list(awaiting_approval(manager)), list(awaiting_approval(second))) == (
        [],
        [change],
    )
    address = f"/people/changes/{change.pk}/approve/"
    assert "another manager must approve" in page_text(console.post(address))
    assert factories.sign_in(client, second, fresh=False).post(address).url.startswith("/accounts/confirm/")
    assert follow(link_in(factories.sign_in(client, second).post(address).text)).firm == bank
    assert not link_in(client.post(address).text)


def test_a_role_changes_only_on_approval(manager, second, trader):
    change = access.change_role(trader, by=manager, role="viewer").change
    assert User.objects.get(pk=trader.pk).role == "trader"
    access.approve(change, by=second)
    assert User.objects.get(pk=trader.pk).role == "viewer"


def test_nobody_crosses_between_house_and_firm_or_asks_for_themselves(manager, second, trader):
    with pytest.raises(Refused, match="Nobody holds both"):
        access.change_role(trader, by=manager, role="manager")
    with pytest.raises(Refused, match="Another manager must ask"):
        access.reset_sign_in(manager, by=manager, second_factor_too=True)


def test_the_firm_is_told_and_no_other(manager, second, trader, settings, client):
    settings.SENDS_MAIL = True
    outsider, committee = factories.person("trader", factories.member("B")), factories.person("committee")
    asked = access.reset_sign_in(trader, by=manager, second_factor_too=True)
    assert (asked.is_waiting, asked.link) == (True, "")
    assert access.approve(asked.change, by=second).link == ""
    news = [item.text for item in access_news(trader)]
    assert [text.split(" by ")[0] for text in news] == ["Approved", "Asked for"]
    assert news[0] in page_text(factories.sign_in(client, trader).get("/firm/"))
    assert len(mails_to("desk@alder.example")) == 2
    assert sum(bool(link_in(body)) for body in mails_to(trader.email)) == 1
    assert not [*access_news(outsider), *access_news(committee), *mails_to(outsider.email)]


def test_a_lone_managers_spare_link_stops_when_the_second_joins(manager, bank):
    spare = invite(manager, "trader", bank)
    second = follow(invite(manager, email="second@test.example").link)
    assert "has yet to approve" in page_text(choose_password(Client(), spare.link))
    access.approve(awaiting_approval(second).get(), by=second)
    assert follow(spare.link).firm == bank


def test_removing_the_other_manager_first_gains_nothing(manager, second):
    access.remove(second, by=manager, reason="In the way")
    assert invite(manager).is_waiting


def test_nor_does_giving_them_another_role(manager, second):
    access.approve(access.change_role(second, by=manager, role="auditor").change, by=second)
    assert invite(manager).is_waiting


def test_links_that_a_removed_manager_saw_die_with_their_access(manager, second):
    seen_by_second = access.approve(invite(manager).change, by=second).link
    access.remove(second, by=manager, reason="Left")
    with pytest.raises(Refused, match="cancelled"):
        follow(seen_by_second)


def test_a_stand_in_is_no_second_manager(manager):
    stand_in = User.objects.create(email="m@drill.invalid", role="manager", drill=1)
    assert invite(manager).link
    factories.person()
    with pytest.raises(PermissionDenied):
        access.approve(AccessChange.objects.get(), by=stand_in)

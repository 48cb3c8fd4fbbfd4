import pytest
from django.core.management import call_command
from django.test import Client

from dmsite.errors import Refused
from members.people.actions import access
from tests.members import factories
from tests.members.helpers import choose_password, is_signed_in, link_in, page_text


@pytest.fixture
def dms(db, capsys):
    def run(*arguments):
        call_command(*arguments)
        return link_in(capsys.readouterr().out)

    return run


def test_the_first_manager_is_invited_only_while_there_is_none(dms, client):
    assert "dms firstmanager" in page_text(client.get("/accounts/login/"))
    mistyped = dms("firstmanager", "--email", "an@house.example", "--name", "Ann")
    choose_password(client, dms("firstmanager", "--email", "ann@house.example", "--name", "Ann"))
    assert client.get("/people/invite/").status_code == 200
    assert choose_password(Client(), mistyped).status_code == 404
    assert "dms firstmanager" not in page_text(Client().get("/accounts/login/"))
    with pytest.raises(Refused, match="There is a manager already"):
        dms("firstmanager", "--email", "bo@house.example", "--name", "Bo")


def test_a_bad_address_is_refused(dms):
    with pytest.raises(Refused, match="not an e-mail address"):
        dms("firstmanager", "--email", "ann", "--name", "Ann")


def test_the_operator_approves_only_for_a_house_that_is_down_to_one_manager(dms, client, manager):
    second = factories.person()
    number = access.invite(by=manager, email="c@house.example", name="C", role="manager").change.pk
    with pytest.raises(Refused, match="down to one manager"):
        dms("approveaccess", number)
    access.remove(second, by=manager, reason="Left")
    choose_password(client, dms("approveaccess", number))
    assert is_signed_in(client)


def test_the_operator_resets_a_manager_only_where_two_others_cannot(dms, client, manager, trader):
    with pytest.raises(Refused, match="No manager has"):
        dms("resetmanager", "--email", trader.email)
    choose_password(client, dms("resetmanager", "--email", manager.email))
    assert is_signed_in(client)
    factories.person(), factories.person()
    with pytest.raises(Refused, match="Two other managers"):
        dms("resetmanager", "--email", manager.email)

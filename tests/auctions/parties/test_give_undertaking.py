import pytest

from members.models import Role
from tests.auctions.console_client import get_page, page_text_for, submit_ok, submit_refused, url_for
from tests.auctions.factories import House
from tests.members import factories as register
from tests.members.helpers import audit_details

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("role", [Role.TRADER, Role.VIEWER, Role.COMMITTEE])
def test_each_person_accepts_confidentiality_before_first_seeing_a_lot(role):
    house = House().announce()
    person = register.person(role, None if role == Role.COMMITTEE else house.firms["A"])
    pages = [("lot", house.auction, house.lot()), ("lot_download", house.auction, house.lot(), "csv")]
    pages += [] if role == Role.COMMITTEE else [("notice", house.notices("A", "circular")[0])]
    for page in pages:
        assert get_page(person, *page).url.startswith(url_for("undertaking", house.default))
    assert "inside information" not in page_text_for(person, "undertaking", house.default)
    assert "must accept" in submit_refused(person, "undertaking", house.default)
    asked = get_page(person, *pages[0])
    assert asked.client.post(asked.url, {"confidentiality": "on"}).url == url_for(*pages[0])
    assert "LONG-1" in page_text_for(person, *pages[0])


def test_iceu_2020_adds_the_acknowledgement_and_notes_who_saw_what():
    house = House("iceu-2020").announce()
    person = register.person(Role.VIEWER, house.firms["A"])
    assert "must accept" in submit_refused(person, "undertaking", house.default, confidentiality="on")
    submit_ok(person, "undertaking", house.default, confidentiality="on", inside_information="on")
    assert audit_details("undertaking.given")[-1] == {"inside_information": True}
    for _ in range(2):
        page_text_for(person, "lot", house.auction, house.lot())
    seen = [(viewing.person, viewing.what) for viewing in house.party("A").viewings.all()]
    assert seen == [(person, "Lot 1 and its positions, version 1")]


def test_a_firm_outside_the_auction_is_not_told_that_there_is_one():
    house = House().announce()
    outsider = register.person(Role.TRADER, register.customer("X", house.firms["A"]))
    assert get_page(outsider, "undertaking", house.default).status_code == 404

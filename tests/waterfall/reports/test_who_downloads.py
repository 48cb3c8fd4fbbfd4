import re

import pytest

from members.models import Role
from tests.auctions.factories import House
from tests.members import factories as register
from tests.waterfall.reports import factories
from tests.waterfall.reports.helpers import get

pytestmark = pytest.mark.django_db
STAFF = {"manager", "auditor"}


def test_each_download_is_for_its_own_readers():
    house = factories.release_with_rulings()
    people = {
        "manager": house.manager,
        "auditor": house.auditor,
        "committee": house.committee,
        "winner": house.traders["A"],
        "loser": house.viewer("C"),
        "outsider": register.person(Role.TRADER, register.member("Z")),
    }
    winner = house.party("A").pk
    readers = {
        "report.xlsx": {*STAFF, "committee"},
        "committee-report.xlsx": {*STAFF, "committee"},
        "case.json": STAFF,
        "charges.csv": STAFF,
        "book.csv": STAFF,
        "allocations.csv": STAFF,
        "steps.csv": STAFF,
        "trades.csv": {*STAFF, "winner", "loser"},
        "statement.pdf": {"winner", "loser"},
        "confirmation.pdf": {"winner"},
        f"parties/{winner}/statement.pdf": STAFF,
        f"parties/{winner}/confirmation.pdf": STAFF,
        "report.doc": set(),
        "trades.pdf": set(),
        "charges.pdf": set(),
    }
    for name, expected in readers.items():
        statuses = {who: get(house, person, name).status_code for who, person in people.items()}
        assert {who for who, status in statuses.items() if status == 200} == expected, name
        assert set(statuses.values()) <= {200, 403, 404}


def test_nothing_downloads_before_the_release():
    house = House().open().usual_bids().close()
    house.propose()
    for name in ("report.pdf", "case.json", "trades.csv", "book.csv"):
        assert get(house, house.manager, name).status_code == 404
    assert get(house, house.traders["A"], "statement.pdf").status_code == 404


def test_every_download_that_a_page_offers_works(client):
    house = factories.simple_release()
    factories.restate(house, 1)
    for person, page, some in (
        (house.manager, "result", "2/charges.csv"),
        (house.committee, "result", "1/report.pdf"),
        (house.traders["A"], "own-result", "1/confirmation.pdf"),
        (house.traders["C"], "own-result", "1/statement.pdf"),
        (house.traders["C"], "lots", "requirement.pdf"),
        (house.auditor, "lots", "circular.pdf"),
        (house.auditor, "notices", f"notice-{house.notices('A', 'requirement')[0].pk}.pdf"),
    ):
        client.force_login(person)
        html = client.get(f"/auctions/{house.auction.pk}/{page}/").text
        links = re.findall(r'href="([^"]*/(?:statements|documents)/[^"]*)"', html)
        assert any(link.endswith(some) for link in links)
        assert {client.get(link).status_code for link in links} == {200}

from decimal import Decimal

import pytest

from auctions.notices import documents
from dmsite.db import clock
from tests.auctions.factories import House
from tests.waterfall.reports.helpers import download, get, pdf_text

pytestmark = pytest.mark.django_db


def test_the_circular_and_a_firms_requirement_notice(client):
    house = House("iceu-2020", members="ABCD").announce()
    trader = house.traders["A"]
    circular = pdf_text(house, trader, "circular.pdf", None)
    assert "has declared Failed Bank to be in default" in circular
    assert f"Bidding closes {clock.format_time(house.auction.closes_at)}" in circular
    assert "Bank A" not in pdf_text(house, house.committee, "circular.pdf", None)

    notice = pdf_text(house, trader, "requirement.pdf", None)
    assert "To Bank A" in notice
    assert "Lot 1 25%" in notice
    assert "Bank B" not in notice
    assert [each.what for each in house.party("A").viewings.all()] == [
        "Circular (PDF)",
        "Requirement notice (PDF)",
    ]

    (sent,) = house.notices("A", "requirement")
    name = f"notice-{sent.pk}.pdf"
    client.force_login(trader)
    assert name in client.get(sent.get_absolute_url()).text
    assert download(house, house.manager, name, None) == download(house, trader, "requirement.pdf", None)
    assert get(house, house.traders["B"], name, None).status_code == 404
    assert get(house, house.committee, name, None).status_code == 404


def test_the_specifications_list_the_positions_and_keep_the_houses_figures_back():
    house = House("iceu-2020").specify(reserve_price=Decimal(-7_654_321), mark=Decimal(-1_234_567)).announce()
    specifications = pdf_text(house, house.traders["A"], "specifications-1.pdf", None)
    assert "LONG-1 1,000 USD SHORT-1 −300 USD" in specifications
    assert "Margin Not disclosed" in specifications
    for secret in ("7,654,321", "1,234,567", "10,000,000"):
        assert secret not in specifications


def test_each_version_keeps_its_own_terms():
    house = House().announce().specify(min_size=Decimal(5))
    first, second = (pdf_text(house, house.traders["A"], f"specifications-{n}.pdf", None) for n in (1, 2))
    assert "Minimum bid size None" in first
    assert "This version has been replaced" in first
    assert "LONG-1" not in first
    assert "Lot 1. Minimum bid size: 5% (was none). Reason: A test" in second
    assert "LONG-1" in second


def test_a_long_list_of_positions_stops_and_points_to_the_file(monkeypatch):
    monkeypatch.setattr(documents, "MAX_POSITIONS_PER_LOT", 1)
    house = House().announce()
    specifications = pdf_text(house, house.manager, "specifications-1.pdf", None)
    assert "These are the first 1 of 2. The lot's page in the portal has them all" in specifications
    assert "SHORT-1" not in specifications


def test_a_draft_has_no_papers_and_a_customer_none_before_its_admission():
    house = House()
    assert get(house, house.manager, "circular.pdf", None).status_code == 404
    house.invite("X", "A")
    house.announce()
    assert get(house, house.traders["X"], "specifications-1.pdf", None).status_code == 403

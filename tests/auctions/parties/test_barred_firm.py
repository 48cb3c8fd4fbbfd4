"""A barred firm does not read the lot."""

import pytest

from auctions.attachments.actions import attach_file
from auctions.parties.actions.terms import set_terms
from auctions.setup.actions.withdrawals import withdraw_contracts
from tests.api.client import api_client
from tests.auctions.console_client import get_page, page_text_for
from tests.auctions.factories import NO_COMMITTEE, House
from tests.waterfall.reports.helpers import pdf_pages

pytestmark = pytest.mark.django_db

SECRETS = ["LONG-1", "SHORT-1", "first.xml", "A hedge matured", "second line"]


@pytest.fixture
def house():
    house = House(lot_count=2)
    house.attachment = attach_file(house.lot(), by=house.manager, name="first.xml", content=b"<trades/>")
    lot = house.announce().specify(criteria="First line\nsecond line").lot()
    quantities = {lot.positions.first().pk: 1}
    withdraw_contracts(
        lot, quantities, by=house.manager, reason="A hedge matured", not_practicable=NO_COMMITTEE
    )
    set_terms(house.party("C"), [lot], by=house.manager, barred=True, reason="Unfit")
    house.auction.refresh_from_db()
    return house


def everything_read_by(house, code):
    person, auction = house.traders[code], house.auction
    pages = [("auction", auction), ("lots", auction), ("specification", auction, auction.version)]
    pages += [("notice", notice) for notice in house.party(code).notices.all()]
    return {
        "pages": " ".join(page_text_for(person, *page) for page in pages),
        "pdf": " ".join(pdf_pages(get_page(person, "specifications_pdf", auction, auction.version).content)),
        "api": api_client(person, auction).get().content.decode(),
    }


def test_pages_notices_pdf_and_api_leave_the_lot_out(house):
    others = everything_read_by(house, "A")
    assert [secret for secret in SECRETS if secret not in others["pages"]] == []
    for where, text in everything_read_by(house, "C").items():
        assert "LONG-1" in others[where]
        assert "LONG-2" in text
        assert [secret for secret in SECRETS if secret in text] == [], where


def test_the_lot_its_downloads_and_its_attachments_are_refused_until_the_bar_is_lifted(house):
    auction, lot, trader = house.auction, house.lot(), house.traders["C"]
    pages = [
        ("lot", auction, lot),
        ("lot_download", auction, lot, "csv"),
        ("attachment", auction, house.attachment),
    ]

    def statuses():
        through_api = api_client(trader, auction).get(f"/attachments/{house.attachment.pk}")
        return {through_api.status_code, *(get_page(trader, *page).status_code for page in pages)}

    assert statuses() == {403}
    assert get_page(trader, "lot", auction, house.lot("2")).status_code == 200
    set_terms(house.party("C"), [lot], by=house.manager, reason="Fit after all")
    assert statuses() == {200}

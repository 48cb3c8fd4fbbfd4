import csv
import io

import pytest

from tests.auctions.console_client import get_page, page_text_for, url_for
from tests.auctions.factories import House, M
from tests.waterfall.reports.helpers import pdf_pages
from tests.waterfall.statements.helpers import record, release_on_page, released_house

pytestmark = pytest.mark.django_db


def pdf_text(response):
    assert response.status_code == 200
    return " ".join(pdf_pages(response.content))


def test_the_clearing_house_and_each_firm_get_their_own_documents():
    house = released_house()
    record(house, -12, "Dividend #[from] the *estate*")
    statement = release_on_page(house)
    rows = (house.default, statement)
    whole = pdf_text(get_page(house.auditor, "ledger_statement_pdf", *rows))
    assert "Dividend #[from] the *estate*" in whole
    assert "Bank C Guaranty fund 20,000,000.00 −10,000,000.00 10,000,000.00" in whole
    assert f"Released by {house.approver.name}" in whole

    own = get_page(house.traders["A"], "own_ledger_statement_pdf", statement)
    for text in (pdf_text(own), page_text_for(house.traders["A"], "own_statement", statement)):
        assert "USD 1,000,000.00 of your guaranty fund contribution goes back" in text
        assert not [
            each for each in ("Bank B", "Bank C", "Dividend", "40,000,000", "12,000,000") if each in text
        ]

    # Later events change no document.
    house.register("A", name="Renamed")
    record(house, -1)
    later = release_on_page(house)
    staff = get_page(house.manager, "home").client
    assert staff.get(url_for("firm_ledger_statement_pdf", *rows), {"payer": "A"}).content == own.content
    assert get_page(house.traders["A"], "own_statement", later).status_code == 404

    file = get_page(house.manager, "statement_charges_download", *rows, "csv").content.decode("utf-8-sig")
    columns = ("payer_id", "kind", "action", "amount", "charged_before", "charged_in_all")
    assert [[row[name] for name in columns] for row in csv.DictReader(io.StringIO(file))] == [
        ["A", "member", "return", "-1000000.00", "1000000.00", "0"],
        ["B", "member", "return", "-1000000.00", "1000000.00", "0"],
        ["C", "member", "return", "-10000000.00", "20000000.00", "10000000.00"],
    ]


def test_the_committee_sees_no_firms_charge_while_anything_is_unsold():
    house = House(other_losses=40 * M).open().usual_bids().close()
    house.decide("fill", "1", "50")
    house.release()
    record(house, 1, "Sold to a dealer")
    text = page_text_for(house.committee, "statement", house.default, release_on_page(house))
    assert "Loss USD 46,000,000.00" in text
    assert not [each for each in ("Bank C", "dealer", "ubordinate") if each in text]

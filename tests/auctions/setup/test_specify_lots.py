from decimal import Decimal

import pytest

from auctions.models import Notice, Specification
from auctions.portfolio.actions.positions import add_position
from auctions.portfolio.queries.positions import unassigned_positions
from dmsite.errors import Refused
from dmsite.models import AuditEntry
from tests.auctions.console_client import (
    REASONS,
    get_page,
    page_text_for,
    press_button,
    submit_ok,
    submit_refused,
)
from tests.auctions.factories import House, M, bid

pytestmark = pytest.mark.django_db


def test_a_lots_specifications_reach_the_bidders_without_the_houses_own_figures():
    house = House()
    typed = {
        "name": "Credit",
        "min_size": "5",
        "max_bids": "3",
        "trade_date": "2040-03-01",
        "mark": "-7,654,321",
    }
    submit_ok(
        house.manager,
        "change_lot",
        house.auction,
        house.lot(),
        criteria="Dealers only",
        modifications="No calls",
        **typed,
    )
    page = page_text_for(house.announce().traders["A"], "lot", house.auction, house.lot())
    for stated in (
        "Credit",
        "Minimum bid size 5%",
        "Maximum number of bids 3",
        "1 Mar 2040",
        "Dealers only",
        "No calls",
        "LONG-1",
    ):
        assert stated in page
    assert "7,654,321" not in page
    assert "10,000,000" not in page


def test_lots_are_added_under_ids_of_their_own_and_removed_without_losing_positions():
    house = House()
    submit_ok(house.manager, "add_lot", house.auction)
    assert "Another lot has that id" in submit_refused(house.manager, "add_lot", house.auction, code="2")
    assert "from 100% to 150%" in submit_refused(house.manager, "add_lot", house.auction, coverage="151")
    assert "Lot 1 is removed" in press_button(house.manager, "remove_lot", house.auction, house.lot())
    assert [lot.code for lot in house.auction.lots.all()] == ["2"]
    assert unassigned_positions(house.default).count() == 2


def test_secret_limits_bind_the_book_and_reach_no_firm_notice_or_log_entry():
    house = House("icsg")
    limits = {"reserve_price": "-19,876,543", "maximum_price": "-1,234,567"}
    submit_ok(house.manager, "change_lot", house.auction, house.lot(), **limits)
    submit_ok(
        house.announce().manager,
        "change_lot",
        house.auction,
        house.lot(),
        reserve_price="-11,876,543",
        **REASONS,
    )
    assert not house.notices("A", "changed")
    assert "11,876,543" in page_text_for(house.manager, "lot", house.auction, house.lot())
    house.open().usual_bids().close()
    texts = [page_text_for(house.committee, "lot", house.auction, house.lot())]
    # Only A's 50% lies within the limits.
    assert house.release()["lots"]["1"]["outcome"] == "failed"
    pages = [
        ("auction",),
        ("lots",),
        ("lot", house.lot()),
        ("specification", 1),
        ("lot_download", house.lot(), "csv"),
    ]
    texts += [get_page(house.traders["A"], name, house.auction, *rows).text for name, *rows in pages]
    texts += [str(list(model.objects.values())) for model in (Notice, Specification, AuditEntry)]
    written = " ".join(texts).replace(",", "")
    assert [figure for figure in ("19876543", "11876543", "1234567") if figure in written] == []


def test_the_reserve_must_lie_below_the_maximum():
    house = House("icsg")
    error = submit_refused(
        house.manager, "change_lot", house.auction, house.lot(), reserve_price="0", maximum_price="0"
    )
    assert "above the reserve price" in error


@pytest.mark.parametrize(
    ("rulebook", "field", "value", "error"),
    [
        ("icc-2023", "reserve_price", Decimal(0), "has no price limits"),
        ("icc-2019", "juniorization", False, "cannot be switched off"),
        ("iceu-2020", "juniorization", False, "cannot be switched off"),
    ],
)
def test_what_the_rulebook_lacks_is_neither_offered_nor_taken(rulebook, field, value, error):
    house = House(rulebook)
    assert f'name="{field}"' not in get_page(house.manager, "change_lot", house.auction, house.lot()).text
    with pytest.raises(Refused, match=error):
        house.specify(**{field: value})


def test_with_juniorization_off_a_poor_bidder_and_an_absent_one_pay_like_the_rest():
    house = House(members="ABCD", other_losses=22 * M)
    submit_ok(house.manager, "change_lot", house.auction, house.lot(), juniorization=None)
    charges = house.open().usual_bids().close().release()["charges"]
    # 22m + 12m − 30m, in four equal parts.
    assert {charges[code]["fund"] for code in "ABCD"} == {"1000000.00"}
    told = house.notices("D", "requirement")[0].body
    assert "Juniorization is off for lot 1" in told
    assert "non-bidder" not in told


def test_a_lot_of_mixed_currencies_is_bid_and_paid_in_one():
    house = House()
    add_position(house.default, by=house.manager, lot=house.lot(), contract="JGB", quantity=7, currency="JPY")
    submit_ok(house.manager, "change_lot", house.auction, house.lot(), currency="EUR")
    assert "The rate from EUR to USD is needed" in page_text_for(house.manager, "auction", house.auction)
    submit_ok(house.manager, "change_lot", house.auction, house.lot(), fx="1.25")
    house.open().submit("A", bid(1, 100, -8 * M))
    assert house.close().release()["loss"] == "10000000.00"
    assert "receives EUR 8,000,000.00" in house.notices("A", "award")[0].body

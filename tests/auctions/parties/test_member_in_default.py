"""A member in default is out of every auction at once, and nothing lets it back."""

from decimal import Decimal

import pytest

from auctions.parties.actions import customers, terms
from auctions.parties.queries.requests import unanswered_excusals
from auctions.setup.actions.defaults import declare_default
from dmsite.errors import Refused
from tests.auctions.console_client import get_page
from tests.auctions.factories import FIRST_LAYERS, House, M, bid, millions_charged
from tests.auctions.parties.test_fair_chance import SHARES, all_bid, ask_excusal, transferred
from tests.members.helpers import page_text

pytestmark = pytest.mark.django_db


def declare(house, code):
    declare_default(by=house.manager, defaulter=house.firms[code], rulebook=house.default.rulebook_id)
    house.auction.refresh_from_db()


@pytest.mark.parametrize("is_closed", [False, True])
def test_its_bids_and_its_customers_are_void_and_its_fund_is_out_of_the_order(is_closed):
    house = all_bid(House().admit("X", "B").open(), "AC")
    house.submit("B", bid(1, 100, -M))
    house.submit("X", bid(1, 100, -2 * M))
    if is_closed:
        house.close().propose()
    declare(house, "B")
    assert house.auction.proposed_at is None
    assert house.requirements() == {"A": SHARES["A"], "C": SHARES["C"]}
    result = house.close().release()
    assert (result["void"], result["non_bidders"]) == ({"B-1": "invalidated", "X-1": "invalidated"}, [])
    # The lot costs 50m, and A and C share the 20m that the first layers leave.
    assert millions_charged(result) == FIRST_LAYERS | {"A fund": 10, "C fund": 10}


def test_nothing_lets_it_or_its_customers_back():
    house = House().admit("X", "B").announce()
    house.invite("Y", "B")
    ask_excusal(house, "B")
    late_customer = house.customer("Z", "B")
    declare(house, "B")
    assert not unanswered_excusals(house.auction)
    for code in "BXY":
        with pytest.raises(Refused, match="cannot be lifted"):
            terms.set_terms(house.party(code), [house.lot()], by=house.manager, excused=True, reason="Back")
    assert "cannot be lifted" in terms_page(house)
    with pytest.raises(Refused, match="in default"):
        customers.accept_agreement(house.party("Y"), by=house.traders["Y"])
    with pytest.raises(Refused, match="not in this auction"):
        customers.invite_customer(house.auction, by=house.manager, firm=late_customer)
    with pytest.raises(Refused, match="barred"):
        house.open().submit("X", bid(1, 100, -M))


def terms_page(house):
    return page_text(get_page(house.manager, "set_terms", house.auction, house.party("B"), house.lot()))


def test_it_leaves_drafts_at_once_and_joins_no_later_auction():
    house = House().admit("X", "B")
    declare(house, "B")
    assert {party.code for party in house.auction.parties.all()} == {"A", "C"}
    assert {party.code for party in house.draft().auction.parties.all()} == {"A", "C"}


def test_a_requirement_transferred_to_it_goes_back_before_the_opening():
    house = transferred()
    declare(house, "B")
    assert house.requirements() == {"A": SHARES["A"], "C": SHARES["C"]}


def test_after_the_opening_the_member_that_transferred_is_excused_and_stands_alone():
    house = all_bid(transferred(rulebook="iceu-original").open(), "C", size=100, price=-40 * M)
    house.decide("breach", "B")
    declare(house, "B")
    assert house.party("A").transfers_to is None
    result = house.close().release()
    assert "A" not in result["non_bidders"]
    # The house's 10m goes just before the winner's step, which A joins, and covers the 10m that is left.
    assert millions_charged(result) == FIRST_LAYERS | {"house fund": Decimal(10)}

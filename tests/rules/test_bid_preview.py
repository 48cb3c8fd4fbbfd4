from decimal import Decimal

from auctions.rules import RULEBOOKS, bid_warnings, preview_bids
from tests.rules.cases import all_or_nothing_bid, bid

LOT = {"id": "1", "currency": "USD"}
BIDS = [bid("A", 30, -100), bid("A", 20, 50), bid("A", 10, 40)]


def view(bids, requirement=40, rulebook="icc-2023", margin=Decimal(100), **terms):
    return preview_bids(RULEBOOKS[rulebook], LOT | terms, Decimal(requirement), bids, margin=margin)


def test_a_trader_sees_its_cover_its_curve_and_the_most_at_stake():
    seen = view(BIDS)
    assert (seen["covered"], seen["meets"], seen["most_win"]) == ("60.0000", True, "60.0000")
    assert [(each["index"], each["cumulative"]) for each in seen["curve"]] == [
        (1, "20.0000"),
        (2, "30.0000"),
        (0, "60.0000"),
    ]
    assert (seen["most_pay"], seen["most_receive"]) == ("12.00", "60.00")
    assert seen["bid_price"] == "10.00"  # (20 × 50 + 10 × 40 − 10 × 100) / 40


def test_standing_prices_need_tranches_and_a_disclosed_margin():
    assert view(BIDS)["standing_prices"] == {"senior_below": "60.00", "subordinate_above": "160.00"}
    assert view(BIDS, fx="2")["standing_prices"] == {"senior_below": "35.00", "subordinate_above": "85.00"}
    assert view(BIDS, margin=None)["standing_prices"] is None
    assert view(BIDS, rulebook="iceu-2020")["standing_prices"] is None
    assert view(BIDS, juniorization=False)["always_senior"]


def test_a_bid_that_would_be_void_covers_nothing():
    seen = view(BIDS, 55, min_size="15")
    assert (seen["void"], seen["meets"], seen["shortfall"], seen["bid_price"]) == ([2], False, "5.0000", None)


def test_an_all_or_nothing_bid_could_win_the_whole_lot():
    seen = view([*BIDS, all_or_nothing_bid("A", 20)], 90)
    assert (seen["meets"], seen["most_win"], seen["most_pay"]) == (True, "100.0000", "20.00")


def slips(*prices, mark=None):
    found = bid_warnings(LOT, [bid("A", 10, price) for price in prices], mark and Decimal(mark))
    return [(index, text.split(". ")[-1]) for index, text in found]


def test_an_ordinary_ladder_has_no_oddity():
    assert slips(-100, -150, -300, 0, mark=-90) == []
    assert slips(-100) == []


def test_slips_are_judged_from_the_firms_own_bids():
    assert slips(-100, -1100, -120) == [(1, "Is there a zero too many?")]
    assert slips(-11, -100, -120) == [(0, "Is a zero missing?")]
    assert slips(-100, -110, 120) == [(2, "You chose Pay: did you mean Receive?")]


def test_the_mark_shows_a_slip_that_runs_through_every_bid():
    assert [index for index, _ in slips(100, 110, mark=-90)] == [0, 1]
    assert slips(-100, -1000, mark=-90) == [(1, "Is there a zero too many?")]

from decimal import Decimal
from fractions import Fraction

import pytest

from auctions.rules import allocate_positions
from dmsite.errors import Refused
from tests.rules.cases import all_or_nothing_bid, bid, case, lot, nonzero_decimals
from waterfall.rules import ranked_book, replay


def cleared(*bids, rulebook="iceu-2020", **terms):
    return replay(case(*bids, rulebook=rulebook, members="ABC", lots=[lot(**terms)]))["lots"]["1"]


def test_bids_at_the_price_share_the_rest_and_the_odd_cent_goes_by_id():
    sold = cleared(*(bid(party, 50, -1) for party in "ABC"))
    assert sold["allocations"] == dict.fromkeys(("b0", "b1", "b2"), "33.333333")
    assert sold["payments"] == {"b0": "-0.34", "b1": "-0.33", "b2": "-0.33"}


def test_cash_bids_tie_exactly_although_their_price_does_not_terminate():
    bids = bid("A", 30, cash="-1"), bid("B", 90, cash="-3"), bid("C", 10, "-3.333333333333333333")
    sold = cleared(*bids)
    assert nonzero_decimals(sold["allocations"]) == {"b2": 10, "b0": Decimal("22.5"), "b1": Decimal("67.5")}
    assert sold["price"] == "-3.33"


@pytest.mark.parametrize(
    ("currency", "price", "payment", "converted"),
    [("JPY", "5", "2", "3.00"), ("JPY", "7", "4", "6.00"), ("KWD", "-0.061", "-0.030", "-0.04")],
)
def test_a_payment_is_rounded_half_to_even_and_then_converted(currency, price, payment, converted):
    sold = cleared(bid("A", 50, price), currency=currency, fx="1.5", fill="50")
    assert (sold["payment"], sold["converted_payment"]) == (payment, converted)


def test_the_largest_numbers_stay_exact():
    sold = cleared(bid("A", 100, "-999999999999999999.99"), currency="EUR", fx="100000000000000000")
    assert sold["converted_payment"] == "-99999999999999999999000000000000000.00"


def test_all_or_nothing_bids_at_the_price_shut_out_even_a_higher_standard_bid():
    sold = cleared(
        bid("A", 99, 5), all_or_nothing_bid("B", -2), all_or_nothing_bid("C", -2), bid("B", 50, -2)
    )
    assert nonzero_decimals(sold["allocations"]) == {"b1": 50, "b2": 50}


def test_an_all_or_nothing_bid_below_the_price_loses():
    assert nonzero_decimals(cleared(bid("A", 100, 5), all_or_nothing_bid("B", 4))["allocations"]) == {
        "b0": 100
    }


def test_a_partial_fill_sets_all_or_nothing_bids_aside():
    sold = cleared(all_or_nothing_bid("A", 9), bid("B", 90, -10), fill="80")
    assert (sold["outcome"], sold["payment"], sold["left_out"]) == ("partial", "-8.00", {"b0": "set_aside"})


def test_a_bid_at_a_limit_stays_in_and_those_outside_are_left_out():
    bids = bid("A", 50, 1), bid("A", 50, 0), bid("B", 25, -5), bid("B", 50, -9), bid("C", 50, -10)
    sold = cleared(*bids, reserve_price="-9", maximum_price="0")
    assert nonzero_decimals(sold["allocations"]) == {"b1": 50, "b2": 25, "b3": 25}
    assert sold["left_out"] == {"b0": "above_maximum", "b4": "below_reserve"}


@pytest.mark.parametrize(
    ("bids", "terms", "reason"),
    [
        ([bid("A", 100, 0)], {"decision": "fail"}, "decision"),
        ([bid("A", 100, 0, ruling="excluded")], {}, "no_bids"),
        ([bid("A", 100, -77)], {"reserve_price": "-77"}, "outside_limits"),
        ([bid("A", "99.9999", 0)], {}, "not_enough_bids"),
        ([all_or_nothing_bid("A", 0)], {"fill": "99"}, "not_enough_bids"),
    ],
)
def test_a_failed_lot_says_why(bids, terms, reason):
    failed = cleared(*bids, **terms)
    assert (failed["outcome"], failed["price"], failed["failure_reason"]) == ("failed", None, reason)
    assert "77" not in failed["failure"]


def test_the_house_can_accept_a_price_outside_its_limits():
    assert cleared(bid("A", 100, -9), reserve_price="0", accept_outside_limits=True)["price"] == "-9.00"


def test_the_ranked_book_says_what_became_of_every_bid():
    bids = [bid("A", 40, -9), bid("A", 60, cash="-3"), bid("B", 70, -1), bid("C", 101, 0)]
    source = case(*bids, bid("B", 5, 7, ruling="excluded"), members="ABC")
    book = ranked_book(source, replay(source))["1"]
    assert [(row["id"], row["status"], row["cumulative"], row["cash"], row["payment"]) for row in book] == [
        ("b4", "excluded", "0.0000", "0.35", "0.00"),
        ("b3", "over_100_percent", "0.0000", "0.00", "0.00"),
        ("b2", "won", "70.0000", "-0.70", "-3.50"),
        ("b1", "part", "130.0000", "-3.00", "-1.50"),
        ("b0", "lost", "170.0000", "-3.60", "0.00"),
    ]


def test_odd_contracts_are_spread_over_longs_and_shorts_alike():
    shares = {"a": Fraction(1, 2), "b": Fraction(1, 3), "unsold": Fraction(1, 6), "none": Fraction(0)}
    parts = allocate_positions([1, -1] * 600, shares)
    assert {key: (column.count(1), column.count(-1)) for key, column in parts.items()} == {
        "a": (300, 300),
        "b": (200, 200),
        "unsold": (100, 100),
        "none": (0, 0),
    }
    assert allocate_positions([1, -1] * 600, dict(reversed(shares.items()))) == parts


def test_shares_that_would_lose_contracts_are_refused():
    with pytest.raises(Refused):
        allocate_positions([1], {"a": Fraction(1, 2)})

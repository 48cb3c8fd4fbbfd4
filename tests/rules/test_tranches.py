"""The order of charges under ICC. A's bid sets the price at 0, so the thresholds are −50 and −150."""

import pytest

from tests.rules.cases import (
    all_or_nothing_bid,
    bid,
    case,
    customer,
    interpretation_keys,
    lot,
    member,
    public_result,
)
from waterfall.rules import replay

SETS_PRICE = bid("A", 100, 0)


def held(result, key):
    step = next((step for step in result["steps"] if step["key"] == key), {"payers": {}})
    return {payer: each["available"] for payer, pots in step["payers"].items() for each in pots.values()}


@pytest.mark.parametrize(
    ("price", "standing", "subordinate"),
    [
        ("-49.99", "senior", "0.00"),
        ("-50", "split", "0.00"),
        ("-80", "split", "300.00"),
        ("-150", "split", "1000.00"),
        ("-150.01", "subordinate", "1000.00"),
    ],
)
def test_the_standing_follows_from_the_bid_price(price, standing, subordinate):
    result = replay(case(SETS_PRICE, bid("B", 50, price)))
    assert result["lots"]["1"]["standings"]["B"] == standing
    assert result["parties"]["B"]["subordinate_amount"] == subordinate


def test_the_bid_price_takes_the_best_bids_up_to_the_requirement():
    bids = bid("B", 40, -300), bid("B", 30, -10), bid("B", 30, -110)
    assert replay(case(SETS_PRICE, *bids))["lots"]["1"]["bid_prices"]["B"] == "-50.00"
    assert (
        replay(case(SETS_PRICE, *bids, all_or_nothing_bid("B", -20)))["lots"]["1"]["bid_prices"]["B"]
        == "-20.00"
    )
    excused = replay(case(SETS_PRICE, *bids, lots=[lot(excused=["B"])]))
    assert excused["lots"]["1"]["bid_prices"]["B"] == "-156.00"
    assert "bid_price_without_requirement" in interpretation_keys(excused)


def test_thresholds_are_given_in_the_lots_currency():
    result = replay(case(SETS_PRICE, lots=[lot(currency="EUR", fx="2")]))
    assert result["lots"]["1"]["thresholds"] == {
        "full_price": "0.00",
        "senior": "-25.00",
        "subordinate": "-75.00",
    }


def test_after_a_partial_fill_thresholds_come_from_the_whole_lot_and_only_the_sold_part_is_subordinate():
    result = replay(
        case(bid("A", 50, 0), all_or_nothing_bid("A", -10), bid("B", 50, -200), lots=[lot(fill="40")])
    )
    assert result["lots"]["1"]["thresholds"]["full_price"] == "-10.00"
    assert held(result, "subordinate_funds") == {"B": "400.00"}
    assert "set_aside_still_counts" in interpretation_keys(result)


def test_a_book_that_cannot_supply_the_whole_lot_gives_its_lowest_price():
    result = replay(case(bid("A", 50, 0), bid("B", 10, -30), lots=[lot(fill="40")]))
    assert result["lots"]["1"]["thresholds"]["full_price"] == "-30.00"
    assert "thin_book_price" in interpretation_keys(result)


def test_a_miss_on_a_failed_lot_makes_a_winner_a_non_bidder():
    result = replay(case(SETS_PRICE, bid("B", 50, 0), bid("B", 50, 0, "2"), lots=[lot(), lot("2")]))
    assert (result["non_bidders"], result["parties"]["A"]["missed_lots"]) == (["A"], ["2"])


@pytest.mark.parametrize("terms", [{"decision": "withdraw"}, {"juniorization": False}])
def test_some_misses_do_not_count(terms):
    result = replay(case(SETS_PRICE, bid("B", 50, 0), lots=[lot(), lot("2", **terms)]))
    assert result["non_bidders"] == []
    assert "miss_not_counted" in interpretation_keys(result)


def test_an_excluded_bid_still_counts_for_its_bidder_and_an_invalidated_one_does_not():
    assert replay(case(SETS_PRICE, bid("B", 50, 0, ruling="excluded")))["non_bidders"] == []
    assert replay(case(SETS_PRICE, bid("B", 50, 0, ruling="invalidated")))["non_bidders"] == ["B"]


def test_a_member_that_transferred_takes_its_affiliates_standing_whatever_it_bid():
    members = ["A", "B", member("C", transfers_to="B")]
    result = replay(case(SETS_PRICE, bid("B", 70, -200), bid("C", 10, 0), members=members))
    assert result["lots"]["1"]["standings"]["C"] == "subordinate"


@pytest.mark.parametrize(
    ("price", "subordinate", "senior"), [(-1, None, "40.00"), (-50, None, "100.00"), (-100, "30.00", "70.00")]
)
def test_a_deposit_is_safe_only_for_what_sold_where_the_customer_is_senior(price, subordinate, senior):
    source = case(
        SETS_PRICE, bid("X", 1, price), lots=[lot(fill="60")], direct_customers=customer(deposit="100")
    )
    result = replay(source)
    assert (held(result, "subordinate_funds").get("X"), held(result, "senior_funds")["X"]) == (
        subordinate,
        senior,
    )


def test_the_steps_come_in_order_and_what_is_left_is_uncovered():
    first = ["defaulter_margin", "defaulter_fund", "house_initial", "house_insurance"]
    resources = dict.fromkeys([*first, "house_fund"], "10")
    members = [member("A", fund_used="400", assessment_used="100"), "B", "C"]
    result = replay(
        case(SETS_PRICE, bid("B", 50, -999), members=members, resources=resources, other_losses="6000")
    )
    funds = ["non_bidder_funds", "subordinate_funds", "senior_funds", "house_fund"]
    calls = ["non_bidder_assessments", "subordinate_assessments", "senior_assessments"]
    assert [step["key"] for step in result["steps"]] == first + funds + calls
    assert result["charges"]["A"] == {"fund": "600.00", "assessment": "900.00"}
    assert result["uncovered"] == "450.00"


def test_if_nothing_sold_all_funds_pay_alike_and_no_deposit():
    result = replay(case(bid("A", 50, 0), direct_customers=customer(deposit="100"), other_losses="100.01"))
    assert result["charges"] == {"A": {"fund": "50.01"}, "B": {"fund": "50.00"}}
    assert "nothing_sold" in interpretation_keys(result)


def test_a_gain_charges_nobody():
    result = public_result(replay(case(bid("A", 100, 70), other_losses="20")))
    assert (result["loss"], result["uncovered"], result["charges"]) == (-50, 0, {})

from decimal import Decimal
from fractions import Fraction

import pytest

from auctions.rules import RULEBOOKS, cash_of, check_submission, covered_percent, meets_requirement, price_of
from tests.rules.cases import all_or_nothing_bid, bid, case, lot
from waterfall.rules import replay

SMALL, FEW = {"min_size": "10"}, {"max_bids": 2}


@pytest.mark.parametrize(
    ("rulebook", "terms", "bids", "reasons"),
    [
        ("icsg", SMALL, [bid("A", 5, 0, all_or_nothing=True, ruling="invalidated")], ["invalidated"]),
        ("icsg", SMALL, [bid("A", 5, 0, all_or_nothing=True)], ["all_or_nothing_not_allowed"]),
        ("icc-2019", SMALL, [bid("A", 5, 0, all_or_nothing=True)], ["all_or_nothing_not_100"]),
        ("icsg", SMALL, [bid("A", "9.9999", 0), bid("A", 10, 0)], ["below_minimum_size", None]),
        ("icsg", SMALL, [bid("A", 5, 0, ruling="accepted")], [None]),
        (
            "icc-2019",
            FEW,
            [bid("A", 1, 0), bid("A", 1, 0), all_or_nothing_bid("A", 0)],
            ["too_many_bids"] * 3,
        ),
        ("icsg", FEW | SMALL, [bid("A", 1, 0), *[bid("A", 10, 0)] * 2], ["below_minimum_size", None, None]),
        (
            "iceu-2020",
            {},
            [*[all_or_nothing_bid("A", 0)] * 2, bid("A", 1, 0)],
            [*["several_all_or_nothing"] * 2, None],
        ),
        (
            "icc-2023",
            {},
            [all_or_nothing_bid("A", 0), *[bid("A", 51, 0)] * 2],
            [None, *["over_100_percent"] * 2],
        ),
        ("icc-2023", {}, [bid("A", 101, 0, ruling="accepted"), bid("B", 100, 0)], ["over_100_percent", None]),
        ("icc-2023", {"decision": "withdraw"}, [bid("A", 101, 0)], [None]),
    ],
)
def test_a_bid_is_void_for_the_first_reason_that_fits(rulebook, terms, bids, reasons):
    void = replay(case(*bids, rulebook=rulebook, lots=[lot(**terms)]))["void"]
    assert [void.get(f"b{index}") for index in range(len(bids))] == reasons


def errors(*bids, rulebook="icc-2023", terms=None, **more):
    lots = {"1": {"id": "1", **(terms or {})}, "2": {"id": "2"}}
    return list(map(str, check_submission(RULEBOOKS[rulebook], lots, list(bids), **more)))


def test_a_trader_is_told_every_error_where_it_is():
    bids = [bid("A", 60, 0, "2"), bid("A", 5, 0), bid("A", 60, 0, "2"), bid("A", 1, 0, "3")]
    assert errors(*bids, terms=SMALL) == [
        "bids[1].size: The minimum bid size on lot 1 is 10%.",
        "bids[2].size: Your bids on lot 2 add up to 120%, and the maximum is 100%.",
        'bids[3].lot: There is no lot "3" in this auction.',
    ]
    assert errors(*[bid("A", 1, 0)] * 3, terms=FEW) == [
        "bids[2].lot: You have 3 bids on lot 1, and the maximum is 2."
    ]
    assert errors(all_or_nothing_bid("A", 0), all_or_nothing_bid("A", 1))[0].startswith(
        "bids[1].all_or_nothing: You have 2"
    )
    assert errors(all_or_nothing_bid("A", 0), rulebook="icsg")[0].startswith("bids[0].all_or_nothing")
    assert errors(bid("A", 1, 0, account="sponsored"))[0].startswith("bids[0].account")


def test_only_the_house_can_waive_the_minimum_size():
    assert errors(bid("A", 5, 0), terms=SMALL, may_bid_small=["1"]) == []
    assert errors(bid("A", 5, 0, ruling="accepted"), terms=SMALL)


def test_a_requirement_is_met_by_enough_standard_bids_or_an_all_or_nothing_one():
    bids = [bid("A", "12.5", 0), bid("A", 10, 0)]
    assert covered_percent(bids) == Decimal("22.5")
    assert meets_requirement(Decimal("22.5"), bids)
    assert not meets_requirement(Decimal("22.5001"), bids)
    assert meets_requirement(Decimal(100), [all_or_nothing_bid("A", 0)])
    assert meets_requirement(Decimal(0), [])


def test_price_and_cash_are_exact():
    assert price_of(bid("A", 30, cash="-1")) == Fraction(-10, 3)
    assert cash_of(bid("A", "12.5", "0.01")) == Fraction(1, 800)

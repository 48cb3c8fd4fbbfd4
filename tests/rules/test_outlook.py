"""Valuing what is unsold, and the layers across defaults. Amounts are in whole yen."""

from collections import Counter
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from auctions.rules.holdings import Holding, contents_digest
from waterfall.rules import outlook
from waterfall.rules.ledger import events
from waterfall.rules.ledger.state import Ledger
from waterfall.rules.valuation import LotValue, PlacedHolding, parts_by_account, value_unsold

RATES = {"JPY": Decimal(1), "USD": Decimal(150)}
DAY = date(2027, 1, 4)


def row(
    pk, quantity, *, lot=None, currency="JPY", account="house", place="left", unsold_from=None, trade=None
):
    """Each contract is worth −2, and has a margin of 3."""
    holding = Holding(
        pk, trade or pk, lot, "X", currency, quantity, Decimal(3 * quantity), Decimal(-2), "", False
    )
    return PlacedHolding(holding, account, place, unsold_from)


def test_positions_are_converted_and_those_without_a_rate_are_counted():
    rows = [row(1, 10), row(2, 1, currency="USD"), row(3, 5, currency="GBP"), row(4, 7, place="ported")]
    valuation = value_unsold(rows, {}, RATES, 0)
    assert (valuation.unsold, valuation.unvalued) == ({"house": (-320, 480)}, 1)


def test_a_lots_own_figures_count_until_its_contents_change():
    rows = [row(1, 10, lot=1), row(2, 20, lot=1, account="customer-1")]
    lot = LotValue(
        is_on_offer=True,
        mark=Decimal(-2),
        fx=Decimal(150),
        margin=Decimal(40),
        valued_contents=contents_digest([each.holding for each in rows]),
        weights={"house": Decimal(3), "customer-1": Decimal(1)},
    )
    assert value_unsold(rows, {1: lot}, RATES, 0).unsold == {"house": (-225, 30), "customer-1": (-75, 10)}
    stale = {1: replace(lot, valued_contents="other")}
    assert value_unsold(rows, stale, RATES, 0).unsold == {"house": (-20, 30), "customer-1": (-40, 60)}


def test_a_position_that_was_offered_three_times_is_counted_once():
    rows = [
        row(1, 100, lot=1, place="returned"),
        row(2, 100, lot=2, place="sold", unsold_from=1, trade=1),
        row(3, 40, lot=3, unsold_from=2, trade=1),
        row(4, 5, place="ported"),
    ]
    assert parts_by_account(rows, RATES, "JPY") == {"house": ((1, 15), (1, 180), (1, 120))}


def test_the_cooling_off_cap_limits_the_assessments_that_are_still_there():
    ledger, members = Ledger("JPY"), [events.RegisterMember(id=code, assessment=100) for code in "AXY"]
    ledger.apply(events.RegisterChange(date=DAY, members=members))
    terms = events.CoolingOff(days=30, longest_days=90, multiple=Fraction(3, 2))
    ledger.apply(events.CoolingOffChange(date=DAY, cooling_off=terms))
    for code in "XY":
        ledger.apply(events.Declaration(date=DAY, id=code, member=code, rulebook="icc-2023"))
    outlook.charge(ledger, "X", DAY, [events.Cost(70)])
    then = ledger.copy()
    outlook.charge(then, "Y", DAY, [events.Cost(60)])
    # A can be asked for 150 in the period, and 130 would be gone.
    assert outlook.shared_layers(ledger, then, "XY", Counter()) == [
        outlook.SharedLayer("assessment", 70, 0, 60, 20)
    ]

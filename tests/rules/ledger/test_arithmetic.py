"""Each rule of the ledger, with figures worked by hand."""

import json
from datetime import date
from pathlib import Path

import pytest

from tests.rules.cases import bid, customer, lot, member
from tests.rules.ledger.ledgers import (
    auction,
    default,
    funds,
    last_state,
    ledger,
    load_ledger,
    public_result,
    replenishment,
    result_of,
    statement,
)
from waterfall.rules import replay
from waterfall.rules.ledger.explanations import explain_outcome, explain_own_changes


def test_what_is_uncovered_is_tried_again_but_no_default_takes_one_fund_twice():
    result = result_of(
        default(),
        default("D2", "Y"),
        statement("S1", 100, of="D2"),
        statement("S2", 250),
        replenishment("A", 100),
        statement("S3", 0),
        members=[{"id": name, "fund": "100"} for name in "AXY"],
    )
    assert result["changes"] == {"S1": funds(A=100), "S2": {}, "S3": funds(A=100)}
    assert result["defaults"]["D1"]["uncovered"] == 150
    again = result_of(
        default(), statement("S1", 150), replenishment("A", 100), statement("S2", 10), members="AX"
    )
    assert again["changes"]["S2"] == {"A": {"assessment": 10}}


def test_a_return_beyond_what_is_to_replenish_is_paid_out():
    result = result_of(
        default(), statement("S1", 80), replenishment("A", 70), statement("S2", -95), members="AX"
    )
    assert (result["to_replenish"], result["paid_out"]) == ({}, funds(A=70))
    assert result["defaults"]["D1"]["surplus"] == 15


def test_a_defaulter_brings_its_wwr_fund_and_what_comes_back_to_its_fund_is_paid_out():
    members = ["A", "X", {"id": "Y", "fund": "100", "wwr_fund": "50"}]
    events = (
        default(rulebook="icsg"),
        statement("S1", 60),
        default("D2", "Y", fund=None),
        statement("S2", -60),
    )
    result = result_of(*events, members=members)
    assert result["changes"]["S1"] == funds(A=30, Y=30)
    assert (result["defaults"]["D2"]["surplus"], result["paid_out"]) == (120, funds(Y=30))


@pytest.mark.parametrize(
    ("days", "assessed"),
    [(("03-11", "03-16"), 0), (("03-11", "03-17"), 100), (("03-02", "03-12"), 0), (("03-02", "03-13"), 100)],
)
def test_a_cooling_off_period_includes_its_last_day_and_has_a_longest_length(days, assessed):
    second, third = (f"2027-{day}" for day in days)
    result = result_of(
        default(),
        statement("S1", 100),
        default("D2", "Y", date=second),
        default("D3", "Z", date=third),
        statement("S2", 100, of="D3", date="2030-01-01"),
        members=[{"id": "A", "assessment": "100"}, *({"id": name} for name in "XYZ")],
        cooling_off={"days": 10, "longest_days": 15, "multiple": "1"},
    )
    assert result["defaults"]["D3"]["uncovered"] == 100 - assessed


def test_a_statement_goes_on_where_its_order_stopped():
    # B's bid is half-way between the thresholds, so 50 of its fund is subordinate, and 30 of that has gone.
    result = result_of(default(), auction("A1", 30, {"A": 0, "B": -100}), statement("S1", 50), members="ABX")
    assert result["changes"] == {"A1": funds(B=30), "S1": funds(A=20, B=30)}


def test_a_statement_uses_the_latest_auction_that_sold_unless_it_names_another():
    first, second = auction("A1", 0, {"A": 0, "B": -200}), auction("A2", 0, {"A": -200, "B": 0})
    events = default(), statement("S0", 0), first, second, auction("A3", 0, {})
    named = statement("S2", 10, order_of="A1"), statement("S3", 10, order_of="S0")
    changes = result_of(*events, statement("S1", 10), *named, members="ABX")["changes"]
    assert (changes["S1"], changes["S2"]) == (funds(A=10), funds(B=10))
    assert changes["S3"] == funds(A=5, B=5)


@pytest.mark.parametrize(("order_of", "returned"), [(None, funds(A=-20, B=-10)), ("A1", funds(B=-30))])
def test_the_latest_draw_goes_back_first_unless_the_statement_names_an_order(order_of, returned):
    first, second = auction("A1", 40, {"A": 0, "B": -200}), auction("A2", 20, {"A": -200, "B": 0})
    result = result_of(default(), first, second, statement("S1", -30, order_of=order_of), members="ABX")
    assert result["changes"]["S1"] == returned


@pytest.mark.parametrize(("follows", "charged"), [("A1", 10), (None, 30)])
def test_auctions_that_follow_one_share_its_deposits(follows, charged):
    terms = {"prices": {"A": 0}, "direct_customers": customer("K", deposit="40")}
    events = auction("A1", 30, **terms), auction("A2", 0, follows=follows, **terms)
    result = result_of(default(), *events, auction("A3", 30, follows="A2", **terms), members="AX")
    assert result["changes"]["A3"]["K"] == {"deposit": charged}


@pytest.mark.parametrize(("options", "charged"), [([], funds(A=10)), (["miss_costs_its_group"], funds(B=10))])
def test_a_miss_is_remembered_unless_it_cost_only_its_group(options, charged):
    members = [member("A", 100, margin={"g": "1", "h": "1"}), member("B", 100), "X"]
    first, second = auction("A1", 0, {"B": 0}, options=options), auction("A2", 10, {"A": 0, "B": -5})
    assert (
        result_of(default(rulebook="iceu-2020"), first, second, members=members)["changes"]["A2"] == charged
    )


def test_a_lots_payment_is_converted_and_then_apportioned_among_its_accounts():
    mixed = lot(currency="JPY", fx="0.01", accounts={"house": "1", "c": "1", "z": "1"})
    events = default(customer_accounts={"c": "0.10", "z": "5"}), auction("A1", 0, {"A": -100}, lots=[mixed])
    result = replay(ledger(*events, members="AX"))["defaults"]["D1"]
    assert result["accounts"] == {
        "c": {"loss": "0.34", "shortfall": "0.24", "surplus": "0.00"},
        "z": {"loss": "0.33", "shortfall": "0.00", "surplus": "4.67"},
    }
    assert result["loss"] == "0.57"


def test_a_default_keeps_the_register_of_its_declaration():
    change = {"type": "register", "house": {"initial": "50"}, "members": [{"id": "N", "fund": "100"}]}
    events = default(), change, statement("S1", 30), replenishment("A", 5)
    result = result_of(*events, members="AX", house={"initial": "10"})
    assert result["to_replenish"] == {"house": {"initial": 10}, "A": {"fund": 15}}


def test_an_invalidated_bid_of_a_member_in_default_is_void():
    bids = [{"id": "a", **bid("A", 100, 0)}, {"id": "y", **bid("Y", 100, 5, ruling="invalidated")}]
    file = ledger(default(), default("D2", "Y"), auction("A1", 10, {}, bids=bids), members="AXY")
    assert replay(file)["auctions"]["A1"]["void"] == {"y": "invalidated"}


def test_the_most_that_a_member_can_be_asked_for_counts_one_fund_and_the_periods_cap():
    events = default(), default("D2", "Y"), statement("S1", 60)
    cooling_off = {"days": 30, "longest_days": 90, "multiple": "1.5"}
    assert last_state(ledger(*events)).still_at_risk("A", ["D1", "D2"]) == {"fund": 7000, "assessment": 20000}
    capped = last_state(ledger(*events, cooling_off=cooling_off))
    assert capped.still_at_risk("A", ["D1", "D2"]) == {"fund": 7000, "assessment": 15000}
    assert capped.still_at_risk("Y", ["D1"]) == {"fund": 0, "assessment": 0}


def test_opening_balances_carry_assessments_only_while_the_period_runs():
    state = last_state(load_ledger("cooling-off"))
    assert state.opening_balances(date(2027, 4, 1)).assessed == {"A": 15 * 10**8, "B": 15 * 10**8}
    later = state.opening_balances(date(2027, 4, 2))
    assert (later.assessed, later.in_default) == ({}, {"X", "Y"})


def test_a_return_is_explained_to_the_clearing_house_and_to_a_firm():
    state = last_state(ledger(default(), statement("S1", 90), replenishment("A", 25), statement("S2", -30)))
    heading = "All members' funds (plain order, set by no auction)."
    first, *rest = (step.text for step in explain_outcome(state.outcomes["S2"], "USD"))
    assert first.startswith(
        "The default's net loss is now USD 60.00, and USD 90.00 was charged before, so USD 30.00 goes back."
    )
    assert rest == [
        f"{heading} USD 30.00 of the USD 90.00 still in this draw goes back, in proportion to what each payer has in it.",
        "USD 5.00 of this is more than its payers have to replenish, and is paid out in cash.",
    ]
    assert [step.text for step in explain_own_changes(state.outcomes["S2"], "B", "USD")] == [
        f"{heading} Your firm still has USD 30.00 of its guaranty fund contribution in this draw. "
        "What goes back is shared in proportion, so it gets USD 10.00."
    ]


def test_charges_above_the_loss_stop_the_ledger(monkeypatch):
    monkeypatch.setattr("waterfall.rules.ledger.movements.apportion", lambda units, weights: dict(weights))
    with pytest.raises(AssertionError, match="do not add up"):
        result_of(default(), statement("S1", 10))


def test_the_manuals_ledger_gives_the_changes_that_it_describes():
    page = (Path(__file__).parents[3] / "docs" / "ledger.md").read_text(encoding="utf-8")
    result = public_result(replay(json.loads(page.split("```json")[1].split("```")[0])))
    assert result["changes"] == {
        "S1": {"defaulter": {"margin": 5, "fund": 20}, "house": {"initial": 5}, **funds(A=15, B=15)},
        "S2": funds(A=-4, B=-4),
    }
    assert (result["to_replenish"], result["paid_out"]) == (
        {"house": {"initial": 5}, **funds(B=11)},
        funds(A=4),
    )

"""Events that a replay takes as given, with figures worked by hand."""

from tests.rules.ledger.ledgers import (
    default,
    funds,
    ledger,
    old_case,
    old_release,
    public_result,
    result_of,
    statement,
)
from waterfall.rules import replay
from waterfall.rules.ledger.auctions import movements_of_result
from waterfall.rules.ledger.writer import write_movement


def test_a_fund_that_was_charged_twice_stays_so_until_a_statement_puts_it_right():
    events = default(), default("D2", "Y"), old_release("A1", 70), old_release("A2", 90, of="D2")
    before = replay(ledger(*events))
    assert before["to_replenish"] == funds(B="160.00")
    assert before["defaults"]["D2"]["overdrawn"] == funds(B="60.00")
    assert "overdrawn" not in before["defaults"]["D1"]
    after = replay(ledger(*events, statement("S1", 0, of="D2")))
    assert after["changes"]["S1"] == funds(A="60.00", B="-60.00")
    assert after["to_replenish"] == funds(A="60.00", B="100.00")
    assert "overdrawn" not in after["defaults"]["D2"]
    assert "not available" in after["events"]["S1"]["movements"][0]["explanation"]


def test_a_stranded_gain_is_shown_and_a_statement_returns_it():
    events = default(), old_release("A1", 70), old_release("A2", -30)
    before = replay(ledger(*events))
    assert (before["changes"]["A2"], before["defaults"]["D1"]["overcharged"]) == ({}, "30.00")
    assert "taken as they were released" in before["events"]["A2"]["explanation"]
    assert result_of(*events, statement("S1", 0))["changes"]["S1"] == funds(B=-30)


def test_a_gain_that_was_spent_as_the_defaulters_margin_is_put_right():
    spent = old_release("A2", 50, resources={"defaulter_margin": "30"})
    events = default(margin="10"), old_release("A1", -20), spent, statement("S1", 0)
    assert result_of(*events)["defaults"]["D1"]["charges"] == {"defaulter": {"margin": 10}, **funds(B=20)}


def test_a_restatement_is_taken_as_the_difference_between_two_results():
    movements = movements_of_result("A1", replay(old_case(80)), replay(old_case(130)))
    restated = statement("S1", -50, order_of="A1", given=[write_movement(each, 2) for each in movements])
    changes = result_of(default(), old_release("A1", 130), restated, statement("S2", 25))["changes"]
    assert (changes["S1"], changes["S2"]) == (funds(A=-30, B=-20), funds(A=5, B=20))


def test_opening_balances_lower_what_is_available():
    balances = {
        "type": "balances",
        "to_replenish": funds(A="70", B="100"),
        "in_default": ["Y"],
        "assessed": {"A": "120"},
        "assessment_used": {"B": "90"},
    }
    cooling_off = {"days": 30, "longest_days": 90, "multiple": "1.5"}
    result = result_of(balances, default(), statement("S1", 100), cooling_off=cooling_off)
    assert result["changes"]["S1"] == {"A": {"fund": 30, "assessment": 30}, "B": {"assessment": 10}}
    assert result["defaults"]["D1"]["uncovered"] == 30


def test_a_changed_cooling_off_period_holds_from_then_on_and_reopens_nothing():
    def change(multiple):
        return {"type": "cooling_off", "cooling_off": {"days": 5, "longest_days": 5, "multiple": multiple}}

    events = (
        default(),
        statement("S1", 160),
        change("0.5"),
        statement("S2", 40),
        change("0.7"),
        statement("S3", 0),
    )
    changes = result_of(*events, {"type": "cooling_off"}, statement("S4", 0), members="AX")["changes"]
    assert [changes[name].get("A", {}).get("assessment") for name in changes] == [60, None, 10, 30]


def test_changed_figures_move_nothing_until_the_next_statement():
    figures = {"type": "figures", "default": "D1", "margin": "20", "house": {"initial": "4"}}
    events = default(margin="30"), statement("S1", 30), figures
    assert replay(ledger(*events))["defaults"]["D1"]["overdrawn"] == {"defaulter": {"margin": "10.00"}}
    changes = public_result(replay(ledger(*events, statement("S2", 0), members="AX")))["changes"]
    assert changes["S2"] == {"defaulter": {"margin": -10}, "house": {"initial": 4}, **funds(A=6)}

"""An outcome's totals, in cents, with figures worked by hand."""

from tests.rules.ledger.ledgers import default, ledger, play, statement


def test_a_cost_is_charged_and_a_gain_is_returned():
    *_, (_, _, state) = play(ledger(default(), statement("S1", 70), statement("S2", -30)))
    totals = [(each.charged, each.returned, each.charged_after) for each in state.outcomes.values()]
    assert totals == [(7000, 0, 7000), (0, 3000, 4000)]

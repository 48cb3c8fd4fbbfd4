import json
from dataclasses import replace

import pytest

from tests.rules.ledger.ledgers import NAMES, load_ledger, play, public_result
from tests.rules.ledger.random_ledgers import random_ledger
from waterfall.rules import replay
from waterfall.rules.ledger.events import Release, Statement
from waterfall.rules.ledger.explanations import explain_outcome, explain_own_changes
from waterfall.rules.ledger.reader import read_event
from waterfall.rules.ledger.result import ledger_result
from waterfall.rules.ledger.state import Ledger
from waterfall.rules.ledger.writer import write_event, write_ledger

SEEDS = range(150)
FEW = SEEDS[:40]


def exported(currency, events):
    return json.loads(json.dumps(write_ledger(currency, [write_event(event, currency) for event in events])))


@pytest.mark.parametrize("name", NAMES)
def test_each_example_gives_its_result(name):
    assert public_result(replay(load_ledger(name))) == public_result(load_ledger(f"{name}.expected"))


def test_random_ledgers_agree_with_the_naive_reference():
    seen = set()
    for seed in SEEDS:
        file, reference = random_ledger(seed)
        assert public_result(replay(file)) == reference.result(), seed
        seen |= reference.seen
    assert seen == {
        *("margin", "fund", "initial", "insurance", "deposit", "assessment"),
        *("second deposit", "missed part", "capped by other defaults", "return under order_of", "paid out"),
    }


def test_charges_and_uncovered_equal_the_net_loss_and_nothing_is_overdrawn():
    for seed in FEW:
        for before, event, after in play(random_ledger(seed)[0]):
            for default in after.defaults.values():
                assert default.charged + default.uncovered == max(default.net_loss, 0), seed
                assert (default.overdrawn, default.overcharged) == ({}, 0), seed
                assert default.charged == sum(sum(draw.amounts.values()) for draw in default.draws), seed
            if isinstance(event, Release | Statement):
                outcome, default = after.outcomes[event.id], after.defaults[event.default]
                sizes = default.order(outcome.order).sizes | default.own_sizes
                for resource in (each for each, amount in outcome.changes.items() if amount > 0):
                    assert resource.payer not in before.in_default, seed
                    assert after.to_replenish[resource] <= sizes[resource], seed
                    assert resource.name == "deposit" or default.taken[resource] <= sizes[resource], seed


def test_no_event_takes_more_of_a_member_than_was_said_to_be_at_risk():
    for seed in FEW:
        for before, event, after in play(random_ledger(seed)[0]):
            for (payer, name), amount in (
                after.outcomes[event.id].changes.items() if isinstance(event, Statement) else ()
            ):
                if payer in before.members:
                    assert amount <= before.still_at_risk(payer, before.defaults)[name], seed


def test_a_ledger_without_its_bids_replays_to_the_same_result():
    for seed in FEW:
        file, reference = random_ledger(seed)
        export = exported(file["currency"], [event for _, event, _ in play(file)])
        assert "bids" not in json.dumps(export)
        assert public_result(replay(export)) == reference.result(), seed


def test_stored_movements_bring_back_the_same_state():
    for seed in FEW:
        file = random_ledger(seed)[0]
        stored = Ledger(file["currency"])
        for _, event, after in play(file):
            if isinstance(event, Release | Statement):
                event = replace(event, given=after.outcomes[event.id].movements)
            stored.apply(read_event(exported(stored.currency, [event])["events"][0], stored.currency))
        assert ledger_result(stored) == ledger_result(after), seed
        for name, default in after.defaults.items():
            assert stored.defaults[name].draws == default.draws, seed


def test_one_default_with_the_balances_that_others_left_replays_alone():
    for seed in FEW:
        file, reference = random_ledger(seed)
        played = list(play(file))
        for name, expected in reference.result()["defaults"].items():
            events = []
            for before, event, _ in played:
                if name in (getattr(event, "id", None), getattr(event, "default", None)):
                    events += [before.balances_seen_by(name, event.date), event]
                elif not hasattr(event, "id") and not hasattr(event, "payer"):
                    events.append(event)
            assert public_result(replay(exported(file["currency"], events)))["defaults"] == {
                name: expected
            }, seed


def test_every_draw_and_return_is_explained_and_a_firm_reads_only_its_own():
    for seed in FEW:
        *_, (_, _, state) = play(random_ledger(seed)[0])
        for outcome in state.outcomes.values():
            assert len(explain_outcome(outcome, state.currency)) > len(outcome.movements)
            for payer in state.members:
                own_movements = [
                    replace(
                        each,
                        amounts={key: n for key, n in each.amounts.items() if key.payer == payer},
                        held={key: n for key, n in each.held.items() if key.payer == payer},
                    )
                    for each in outcome.movements
                ]
                alone = replace(outcome, movements=own_movements, net_loss=0, charged_before=0, uncovered=0)
                steps = explain_own_changes(outcome, payer, state.currency)
                assert steps == explain_own_changes(alone, payer, state.currency)
                assert len(steps) >= sum(bool(each.amounts) for each in own_movements)

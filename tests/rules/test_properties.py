import json
import random
from decimal import Decimal
from fractions import Fraction
from functools import cache

import pytest

from auctions.rules import allocate_positions
from tests.rules.cases import public_result
from tests.rules.random_cases import random_case
from tests.rules.reference import Reference
from waterfall.rules import INTERPRETATIONS, exact_shares, replay

pytestmark = pytest.mark.slow


@cache
def played():
    return [(random_case(seed), replay(random_case(seed))) for seed in range(1000)]


def amounts(mapping):
    return sum(map(Decimal, mapping.values()))


def test_replay_agrees_with_the_naive_reference():
    for case, result in played():
        assert public_result(result) == Reference(case).result(), json.dumps(case)


def test_the_random_cases_reach_every_corner():
    results = [result for _, result in played()]
    lots = [lot for result in results for lot in result["lots"].values()]
    assert len({reason for result in results for reason in result["void"].values()}) == 7
    assert len({lot["outcome"] for lot in lots}) == 4
    assert len({lot["failure_reason"] for lot in lots if "failure" in lot}) == 4
    assert len({reason for lot in lots for reason in lot["left_out"].values()}) == 4
    assert len({standing for lot in lots for standing in lot.get("standings", {}).values()}) == 4
    # Late costs are told by whoever runs a case again; one case cannot know that it is a second run.
    assert {each["key"] for result in results for each in result["readings"]} == INTERPRETATIONS.keys() - {
        "late_costs"
    }


def test_money_is_conserved():
    for _, result in played():
        charged = sum(amounts(paid) for paid in result["charges"].values())
        assert charged + Decimal(result["uncovered"]) == max(Decimal(result["loss"]), 0)
        assert charged == sum(Decimal(step["used"]) for step in result["steps"])
        received = sum(Decimal(lot["converted_payment"]) for lot in result["lots"].values())
        assert Decimal(result["loss"]) == Decimal(result["other_losses"]) - received
        for lot in result["lots"].values():
            assert amounts(lot["payments"]) == Decimal(lot["payment"])


def test_contracts_are_conserved():
    positions = [1, -1, 7, -1000, 0, 999_983]
    for case, result in played()[:300]:
        for lot_id, shares in exact_shares(case).items():
            assert sum(shares.values()) * 100 == Decimal(result["lots"][lot_id]["sold"])
            shares["unsold"] = Fraction(1) - sum(shares.values())
            parts = allocate_positions(positions, shares)
            for at, position in enumerate(positions):
                assert sum(column[at] for column in parts.values()) == position
                assert all(abs(parts[key][at] - position * share) < 1 for key, share in shares.items())


def shuffled(value, dice):
    if isinstance(value, dict):
        return {key: shuffled(value[key], dice) for key in dice.sample(list(value), len(value))}
    return (
        [shuffled(each, dice) for each in dice.sample(value, len(value))]
        if isinstance(value, list)
        else value
    )


def test_the_order_of_the_input_never_matters():
    dice = random.Random(1)
    for case, result in played():
        assert replay(shuffled(case, dice)) == result


def test_no_assessment_is_charged_while_a_fund_remains():
    assessed = [r for _, r in played() if any("assessment" in paid for paid in r["charges"].values())]
    assert len(assessed) > 100
    for result in assessed:
        assert all(
            step["used"] == step["available"] for step in result["steps"] if step["kind"] != "assessment"
        )


def test_a_step_is_used_up_before_the_next_is_touched():
    for _, result in played():
        states = [step["state"] for step in result["steps"]]
        assert states == sorted(states, key=["used_up", "part_used", "untouched"].index)
        assert states.count("part_used") <= 1


def test_a_result_that_loses_a_cent_is_never_returned(monkeypatch):
    case = next(case for case, result in played() if result["charges"])
    monkeypatch.setattr("waterfall.rules.steps.apportion", lambda units, weights: {min(weights): units - 1})
    with pytest.raises(AssertionError, match="do not add up"):
        replay(case)

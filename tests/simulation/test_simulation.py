"""Random legal and illegal actions by all roles, with the invariants after each.

DMS_SIMULATION_SEEDS=1-40 plays for longer from each of those seeds, and DMS_SIMULATION_SEEDS=7 plays one of
them again.
"""

import os
from random import Random

import pytest

from auctions.rules import RULEBOOKS
from tests.simulation import bidders, fair_chance, invariants, managers, progress
from tests.simulation.crisis import checks as crisis_checks
from tests.simulation.crisis import moves as crisis_moves
from tests.simulation.crisis import progress as crisis_progress
from tests.simulation.crisis.world import CrisisWorld
from tests.simulation.player import Player
from tests.simulation.world import GOALS, World

pytestmark = pytest.mark.django_db

ASKED = [int(seed) for seed in os.environ.get("DMS_SIMULATION_SEEDS", "").split("-") if seed]
SEEDS, MOVES = (range(ASKED[0], ASKED[-1] + 1), 400) if ASKED else ([0], 100)
CRISIS_STATES = [
    "accept_offer",
    "mixed lot",
    "options",
    "second result",
    "member defaults during an auction",
    "resource drawn by two open defaults",
    "customer's surplus beside a charge",
    "customer's shortfall",
    "uncovered",
    "assessment capped",
    "replenished",
    "assessment paid",
    "overdue",
    "paid out",
    "record_returned_fund",
    "recovery after the conclusion",
]


def play(player, moves, *, percent_forward):
    """Gives what was reached."""
    try:
        player.play_at_random(moves, percent_forward=percent_forward)
        player.play_to_the_end()
    finally:
        print(*player.story, dict(player.world.reached), sep="\n")
    return set(+player.world.reached)


@pytest.mark.parametrize("rulebook", RULEBOOKS)
@pytest.mark.parametrize("seed", SEEDS)
def test_the_invariants_hold_through_a_default(seed, rulebook, monkeypatch):
    player = Player(
        World(rulebook, Random(f"{rulebook} {seed}"), monkeypatch),
        weights=bidders.WEIGHTS | managers.WEIGHTS | fair_chance.WEIGHTS | {progress.wait: 3},
        next_move=progress.next_move,
        checks=invariants.ALL + fair_chance.CHECKS,
    )
    assert play(player, MOVES, percent_forward=20) >= {"refusal", "denial", "result", "statement", *GOALS}


@pytest.mark.parametrize("seed", SEEDS)
def test_the_money_is_right_through_overlapping_defaults(seed, monkeypatch):
    player = Player(
        CrisisWorld(Random(f"crisis {seed}"), monkeypatch),
        weights=crisis_moves.WEIGHTS,
        next_move=crisis_progress.next_move,
        checks=crisis_checks.ALL,
    )
    reached = play(player, MOVES // 2 + 100, percent_forward=45)
    # Chance decides these, so only the usual seed must reach them all.
    assert ASKED or reached >= {"refusal", "denial", *CRISIS_STATES}

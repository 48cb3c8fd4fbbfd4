"""Random legal and illegal actions by all roles, through a whole default, with the invariants after each.

DMS_SIMULATION_SEEDS=1-40 plays a longer default from each of those seeds, and DMS_SIMULATION_SEEDS=7 plays
one of them again.
"""

import os
from random import Random

import pytest

from auctions.rules import RULEBOOKS
from tests.simulation.player import Player
from tests.simulation.world import World

ASKED = [int(seed) for seed in os.environ.get("DMS_SIMULATION_SEEDS", "").split("-") if seed]
SEEDS, MOVES = (range(ASKED[0], ASKED[-1] + 1), 400) if ASKED else ([0], 100)


@pytest.mark.django_db
@pytest.mark.parametrize("rulebook", RULEBOOKS)
@pytest.mark.parametrize("seed", SEEDS)
def test_the_invariants_hold_through_a_default(seed, rulebook, monkeypatch):
    world = World(rulebook, Random(f"{rulebook} {seed}"), monkeypatch)
    player = Player(world)
    try:
        player.play_at_random(MOVES)
        player.play_to_the_end()
    finally:
        print(*player.story, dict(world.reached), sep="\n")
    assert all(world.reached[each] for each in ("refusal", "denial", "result", "second result", "statement"))

"""No page's number of queries grows with the firms, lots, positions, bids, requests or decisions."""

import pytest

from tests.access.client import request_as, rolled_back
from tests.access.factories import ANNOUNCED, CLOSED, DRAFT, OPEN, PROPOSED, RELEASED, AccessFixture
from tests.access.table import ACCESS_RULES

STATES = (DRAFT, ANNOUNCED, OPEN, CLOSED, PROPOSED, RELEASED)
# A page is counted in the last state that has it, where it is fullest. These differ from state to state.
ALSO_IN = {
    "home": (ANNOUNCED, CLOSED),
    "auction": (DRAFT, ANNOUNCED, OPEN, CLOSED),
    "monitor": (OPEN,),
    "parties": (DRAFT,),
    "default": (DRAFT,),
    "positions": (DRAFT,),
    "lot_builder": (DRAFT,),
    "specifications_pdf": (ANNOUNCED,),
    "own_requests": (ANNOUNCED,),
    "withdraw_bids": (OPEN,),
    "confirm_bids": (OPEN,),
    "desk": (CLOSED,),
    "scenarios": (CLOSED,),
    "proposal": (PROPOSED,),
    "one_proposal": (PROPOSED,),
}
# The order of charges is all that makes a page differ much between rulebooks.
SHOW_THE_ORDER = {
    "desk",
    "result",
    "own_result",
    "explain",
    "deposits",
    "ledger_download",
    "parties",
    "api:result",
}


def is_counted(row, state):
    having = [each for each in STATES if each in (row.offered or row.exists or STATES)]
    return state in having[-1:] or state in ALSO_IN.get(row.name, ())


def counts(rulebook, rows, more):
    found = {}
    with rolled_back():
        scene = AccessFixture(rulebook, more)
        for state in STATES:
            scene.reach(state)
            for row in (row for row in rows if is_counted(row, state)):
                people = {"manager"} if state == DRAFT else {"manager", "committee", "trader"}
                for who in sorted(row.who & people or row.who):
                    answer = request_as(scene, who, row)
                    # The scene has no live link, passkey or provider for the account's pages.
                    refusals = (404, 405) if row.kind == "account" else ()
                    assert answer.status in (200, 302, row.status, *refusals), (str(row), who, state)
                    found[f"{row} as {who}, {state}"] = len(answer.queries)
    return found


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("rulebook", "rows"),
    [("iceu-2020", ACCESS_RULES), ("icc-2023", [row for row in ACCESS_RULES if row.name in SHOW_THE_ORDER])],
    ids=["every page", "tranches and deposits"],
)
def test_a_larger_house_takes_the_same_queries(rulebook, rows):
    small, large = counts(rulebook, rows, more=1), counts(rulebook, rows, more=3)
    assert small
    assert {asked: (few, large[asked]) for asked, few in small.items() if few != large[asked]} == {}

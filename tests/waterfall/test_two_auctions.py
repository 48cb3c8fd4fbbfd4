"""Two auctions of one default never charge a resource, or a cost, twice."""

import pytest

from dmsite.faults import Conflict
from tests.auctions.make import FIRST_LAYERS, House, M, millions_charged
from waterfall.actions.release import release

RACE = """
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier
from django.db import connection
from dmsite.faults import Conflict
from tests.auctions.make import House
from tests.waterfall.test_two_auctions import two_proposals
from waterfall.actions.release import release
from waterfall.models import Proposal, Result

house, start = House(other_losses=22_000_000), Barrier(2)

def attempt(proposal_id):
    proposal = Proposal.objects.select_related("auction__default").get(pk=proposal_id)
    start.wait()
    try:
        release(proposal, by=house.approver)
        return "released"
    except Conflict:
        return "void"
    finally:
        connection.close()

with ThreadPoolExecutor(2) as threads:
    outcomes = sorted(threads.map(attempt, [proposal.pk for proposal in two_proposals(house)]))
result = [connection.vendor, outcomes, Result.objects.count()]
"""


def two_proposals(house):
    first = house.open().usual_bids().close().propose()
    return first, house.draft().open().usual_bids().close().propose()


@pytest.mark.django_db
def test_one_release_voids_the_other_proposal_which_then_draws_on_what_is_left():
    house = House(other_losses=32 * M)
    first, second = two_proposals(house)
    row = release(first, by=house.approver)
    assert millions_charged(row.content(first.auction)["result"]) == FIRST_LAYERS | {"C fund": 14}
    with pytest.raises(Conflict, match="void"):
        release(second, by=house.approver)
    # Only the lot's own 12m: the 6m that C has left, then the senior bidders.
    assert millions_charged(house.release()) == {"C fund": 6, "A fund": 3, "B fund": 3}


def test_of_two_releases_at_the_same_moment_on_postgresql_one_goes_through(new_stack):
    stack = new_stack("production")
    stack.dms("migrate")
    assert stack.python(RACE) == ["postgresql", ["released", "void"], 1]

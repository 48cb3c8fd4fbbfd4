"""Two auctions of one default never charge a resource, or a cost, twice."""

import pytest

from dmsite.errors import Conflict
from tests.auctions.factories import FIRST_LAYERS, House, M, millions_charged
from waterfall.results.actions.release import release


def two_proposals(house):
    first = house.open().usual_bids().close().propose()
    return first, house.draft().open().usual_bids().close().propose()


@pytest.mark.django_db
def test_one_release_voids_the_other_proposal_which_then_draws_on_what_is_left():
    house = House(other_losses=32 * M)
    first, second = two_proposals(house)
    row = release(first, by=house.approver)
    assert millions_charged(row.decrypt_content(first.auction)["result"]) == FIRST_LAYERS | {"C fund": 14}
    with pytest.raises(Conflict, match="void"):
        release(second, by=house.approver)
    # Only the lot's own 12m: the 6m that C has left, then the senior bidders.
    assert millions_charged(house.release()) == {"C fund": 6, "A fund": 3, "B fund": 3}

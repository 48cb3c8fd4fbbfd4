"""What is unsold at the price just bid, who is in a layer, and the reuse of work between what-ifs."""

from decimal import Decimal

import pytest

from auctions.bidding.actions.decisions import decide
from auctions.case import DecisionChoice, DecisionKind
from dmsite.memo import reusable, reusing_results
from tests.auctions.factories import House, M, bid
from tests.waterfall.helpers import DeskClient, closed_house
from waterfall.cases import current_case
from waterfall.rules import replay

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("fill", "at_mark", "as_bid"),
    [
        # 40m of other losses. 40% sells at −10m: 4m, with 60% of −11m, or of −10m.
        ("40", "50,600,000.00", "50,000,000.00"),
        # 80% sells at −12m: 9.6m, with 20% of −11m, or of −12m.
        ("80", "51,800,000.00", "52,000,000.00"),
        # Nothing sells. The bids would have taken it all at −12m.
        ("0", "51,000,000.00", "52,000,000.00"),
    ],
)
def test_what_is_unsold_is_valued_at_its_mark_and_at_the_price_just_bid(fill, at_mark, as_bid):
    house = closed_house()
    text = DeskClient(house, house.manager).open("desk", lot="1", fill=fill).text
    assert f"at its mark USD {at_mark}" in text
    assert f"at the price just bid USD {as_bid}" in text


def test_a_lot_without_bids_keeps_its_mark():
    house = House(other_losses=40 * M).specify(mark=Decimal(-11 * M)).open().close()
    assert "at the price just bid USD 51,000,000.00" in DeskClient(house, house.manager).open("desk").text


def test_a_layer_names_its_members_to_a_manager_and_pools_them_for_the_committee():
    house = closed_house()
    query = {"layer": "member_funds", "lot": "1", "fill": "80"}
    managers, committee = (
        DeskClient(house, person).open("desk", **query).text.partition("Who is in this layer")[2]
        for person in (house.manager, house.committee)
    )
    assert "Bank C" in managers.partition("Lots")[0]
    assert "All the members together" in committee
    assert "Bank" not in committee


def test_work_is_reused_only_where_it_is_asked_for_and_only_for_equal_arguments():
    calls = []
    work = reusable(2)(lambda rows: calls.append(rows) or len(calls))
    assert [work([1]), work([1])] == [1, 2]
    with reusing_results():
        assert [work([1]), work([2]), work([1]), work([3]), work([1]), work([2])] == [3, 4, 3, 5, 3, 6]


@pytest.mark.parametrize("rulebook", ["icc-2023", "iceu-2020"])
def test_reused_work_follows_every_change_to_the_case(rulebook):
    house = House(rulebook, lot_count=2, other_losses=40 * M).open().usual_bids()
    house.submit("C", bid(1, 50, -30 * M), bid(2, 5, -9 * M))
    house.close()
    seen = []
    for choice in (
        DecisionChoice(DecisionKind.FILL, "1", "80"),
        DecisionChoice(DecisionKind.EXCLUDE, "A-2"),
        DecisionChoice(DecisionKind.FILL, "2", "50"),
    ):
        decide(house.auction, choice, by=house.manager, reason="Why")
        with reusing_results():
            seen.append(replay(current_case(house.auction)))
        assert seen[-1] == replay(current_case(house.auction))
    assert len({result["loss"] for result in seen}) == 3

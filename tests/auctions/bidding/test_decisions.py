"""The clearing house's rulings. The usual book is 50% each at −10m, −12m and −30m."""

from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from auctions.bidding.actions.decisions import adopt_choices, decide, undo
from auctions.case import DecisionChoice, DecisionKind, choices_in_force
from dmsite.errors import Conflict, Refused
from tests.auctions.factories import House
from tests.members.helpers import audit_details
from waterfall.desk.queries.proposals import pending_proposal

pytestmark = pytest.mark.django_db
HALF, FAIL = DecisionChoice(DecisionKind.FILL, "1", "50"), DecisionChoice(DecisionKind.FAIL, "1")
EXCLUDE, INVALIDATE = (
    DecisionChoice(DecisionKind.EXCLUDE, "A-1"),
    DecisionChoice(DecisionKind.INVALIDATE, "A-1"),
)
OUTSIDE = DecisionChoice(DecisionKind.OUTSIDE_LIMITS, "1")


def closed(rulebook="icc-2023"):
    return House(rulebook).open().usual_bids().close()


def take(house, choice, reason="It is prudent."):
    return decide(house.auction, choice, by=house.manager, reason=reason)


@pytest.mark.parametrize(
    ("choice", "outcome", "price", "non_bidders"),
    [
        (HALF, "partial", "-10000000.00", []),
        (FAIL, "failed", None, []),
        (EXCLUDE, "cleared", "-30000000.00", []),
        (INVALIDATE, "cleared", "-30000000.00", ["A"]),
    ],
)
def test_a_decision_is_logged_and_decides_the_result(choice, outcome, price, non_bidders):
    house = closed()
    take(house, choice)
    result = house.release()
    assert (result["lots"]["1"]["outcome"], result["lots"]["1"]["price"]) == (outcome, price)
    assert result["non_bidders"] == non_bidders
    assert audit_details("decision.taken") == [choice._asdict() | {"reason": "It is prudent."}]


def test_a_price_below_the_reserve_can_be_accepted():
    house = House("icsg").specify(reserve_price=Decimal(-11_000_000)).open().usual_bids().close()
    take(house, OUTSIDE)
    assert house.release()["lots"]["1"]["price"] == "-12000000.00"


def test_a_decision_replaces_the_one_that_it_contradicts_which_stays_on_record():
    house = closed()
    for choice in (HALF, EXCLUDE, FAIL, INVALIDATE):
        take(house, choice)
    assert choices_in_force(house.auction) == {FAIL, INVALIDATE}
    assert house.auction.decisions.count() == 4
    with pytest.raises(Conflict, match="already been decided"):
        take(house, FAIL)


def test_taking_or_undoing_a_decision_voids_the_proposal():
    house = closed()
    house.propose()
    decision = take(house, HALF)
    assert pending_proposal(house.auction) is None
    house.propose()
    undo(decision, by=house.manager, reason="Second thoughts")
    house.auction.refresh_from_db()
    assert pending_proposal(house.auction) is None
    with pytest.raises(Conflict, match="already been undone"):
        undo(decision, by=house.manager, reason="Again")


def test_a_decision_that_makes_no_sense_is_refused():
    house = closed()
    refusals = [
        (DecisionChoice(DecisionKind.FILL, "1", fill), "A partial fill is")
        for fill in ("0", "100", "1.00001", "NaN", "")
    ]
    refusals += [
        (DecisionChoice(DecisionKind.FAIL, "9"), "not on offer"),
        (DecisionChoice(DecisionKind.EXCLUDE, "A-9"), "no bid A-9"),
    ]
    for choice, reason in [*refusals, (OUTSIDE, "do not provide for price limits")]:
        with pytest.raises(Refused, match=reason):
            take(house, choice)
    with pytest.raises(Refused, match="Say why"):
        take(house, HALF, reason="")
    with pytest.raises(PermissionDenied):
        decide(house.auction, HALF, by=house.committee, reason="I advise it.")
    assert not house.auction.decisions.exists()


def test_decisions_are_taken_between_the_close_and_the_release():
    house = House().open().usual_bids()
    with pytest.raises(Conflict, match="Bidding has opened"):
        take(house, HALF)
    house.close().release()
    with pytest.raises(Conflict, match="has been released"):
        take(house, HALF)


def test_adopting_makes_the_decisions_on_lots_and_bids_exactly_those_given():
    house, breach = closed("iceu-2020"), DecisionChoice(DecisionKind.BREACH, "C")
    for choice in (FAIL, EXCLUDE, breach):
        take(house, choice, "Earlier")
    adopt_choices(house.auction, {HALF, EXCLUDE}, by=house.manager, reason="Later")
    standing = house.auction.decisions.filter(undone_at=None).values_list("kind", "reason")
    assert dict(standing) == {
        DecisionKind.EXCLUDE: "Earlier",
        DecisionKind.BREACH: "Earlier",
        DecisionKind.FILL: "Later",
    }


@pytest.mark.parametrize(
    ("choices", "reason"), [({HALF, INVALIDATE}, "do not provide"), ({HALF, FAIL}, "contradict")]
)
def test_adopting_takes_every_decision_or_none(choices, reason):
    house = closed("icsg")
    with pytest.raises(Refused, match=reason):
        adopt_choices(house.auction, choices, by=house.manager, reason="Why not")
    assert not house.auction.decisions.exists()

from datetime import timedelta

import pytest

from auctions.models import Submission
from auctions.rules import RULEBOOKS
from dmsite.db import clock
from dmsite.runtime import scheduler
from tests.auctions.factories import bid
from tests.waterfall.drills.factories import Drill, case_bid, small_case
from waterfall.drills.report import build_report
from waterfall.models import Robot, Script
from waterfall.results.actions.second_auction import start_second_auction

pytestmark = pytest.mark.django_db
EIGHT = [{"id": code, "fund": "1000000", "margin": {"rates": "1"}} for code in "ABCDEFGH"]


def robot_drill(rulebook="icc-2023", lot=(), **options):
    return Drill(small_case(rulebook, bids=[], lot=lot, members=EIGHT), with_robots=True, **options)


def halfway(drill):
    clock.move_to(drill.auction.closes_at - timedelta(minutes=5))
    scheduler.run_due_jobs(slow=True)


def bids_of(drill):
    return {code: drill.api(code).get("/submission").json()["bids"] for code in "ABCDEFGH"}


def party_with(drill, habit):
    return Robot.objects.filter(party__auction=drill.auction, habit=habit).first().party.code


@pytest.mark.parametrize("rulebook", RULEBOOKS)
def test_most_robots_bid_at_once_within_the_lots_terms_and_only_the_absent_one_fails_to(rulebook):
    drill = robot_drill(rulebook, lot={"min_size": "35", "max_bids": 2})
    assert Submission.objects.count() == 6
    halfway(drill)
    result = drill.close()
    assert result["lots"]["1"]["outcome"] == "cleared"
    assert (result["non_bidders"], result["void"]) == ([party_with(drill, "absent")], {})
    assert [refusal.code for refusal in build_report(drill.auction).refusals] == [
        party_with(drill, "mistaken")
    ]


def test_the_seed_decides_the_bids_and_the_secret_limits_do_not():
    first = bids_of(robot_drill("icsg"))
    assert bids_of(robot_drill("icsg", lot={"reserve_price": "-1", "maximum_price": "1"})) == first
    assert bids_of(robot_drill("icsg", seed=2)) != first


def test_a_robot_never_replaces_what_a_person_sent():
    drill = robot_drill()
    api = drill.api(party_with(drill, "mistaken"))
    receipt = api.put(bid(1, 20, -5)).json()
    halfway(drill)
    assert api.get("/submission").json()["receipt"] == receipt


def test_a_party_with_bids_in_the_case_gets_no_robot_even_if_they_were_refused():
    Drill(small_case(bids=[case_bid("A", "50", "-1"), case_bid("B", "101", "-1")]), with_robots=True)
    assert [robot.party.code for robot in Robot.objects.all()] == ["C"]


def test_robots_play_on_in_a_second_auction():
    drill = robot_drill(lot={"fill": "60"})
    drill.close()
    second = start_second_auction(drill.auction, by=Script.objects.get().proposer)
    assert Robot.objects.filter(party__auction=second, moves_at=0).count() == 7

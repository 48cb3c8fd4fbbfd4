import json
from datetime import timedelta
from io import StringIO

import pytest
from django.core.management import call_command

from auctions.models import AuctionState, Default
from dmsite.db import clock
from dmsite.errors import Refused
from members.models import Deposit, Firm
from tests.api.client import ApiClient
from tests.auctions.factories import bid
from tests.members import factories as register
from tests.waterfall.drills.factories import NAMES, Drill, case_bid, comparable_result, load_case, small_case
from waterfall.desk.queries.proposals import pending_proposal
from waterfall.drills import script
from waterfall.results.actions.release import release
from waterfall.rules import replay

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("name", NAMES)
def test_a_drill_gives_its_cases_result_and_the_served_case_replays_to_it(name):
    case = load_case(name)
    drill = Drill(case)
    drill.close()
    served = drill.api("house").get("/result").json()
    assert comparable_result(served) == comparable_result(replay(case))
    assert replay(drill.api("house").get("/case").json()) == served


@pytest.mark.parametrize("rulebook", ["icc-2023", "icsg", "iceu-2020"])
@pytest.mark.parametrize("ruling", ["excluded", "invalidated"])
def test_a_ruling_puts_the_best_bid_out(rulebook, ruling):
    case = small_case(rulebook)
    case["bids"][0]["ruling"] = ruling
    result = Drill(case).close()
    assert result["lots"]["1"]["price"] == "-30000000.00"
    assert comparable_result(result) == comparable_result(replay(case))


def test_a_ruling_lapses_when_its_party_submits_anew():
    case = small_case()
    case["bids"][0]["ruling"] = "excluded"
    drill = Drill(case)
    assert drill.api("A").put(bid(1, 50, -10_000_000)).status_code == 200
    assert drill.close()["lots"]["1"]["price"] == "-12000000.00"


def test_bids_that_the_portal_refuses_are_named_and_the_partys_others_go_in():
    bids = [
        case_bid("A", "5", "-1"),
        case_bid("A", "6", "-2", 2, ruling="accepted"),
        case_bid("A", "50", "-3", 3, desk="x" * 201),
        case_bid("B", "90", "-4", ruling="invalidated"),
        case_bid("B", "94", "-5", 2),
    ]
    drill = Drill(small_case(bids=bids, lot={"min_size": "10"}))
    assert [line.partition(":")[0] for line in drill.left_out] == ["bids[0]", "bids[2]", "bids[3]"]
    assert drill.close()["lots"]["1"]["allocations"] == {"A-1": "6.000000", "B-1": "94.000000"}


def test_an_odd_cent_goes_to_the_same_bid_as_in_the_case():
    bids = [case_bid("A", "25", "-0.01", name, desk=name) for name in "zyxw"]
    drill = Drill(small_case(bids=bids))
    (paid,) = (bid_id for bid_id, paid in drill.close()["lots"]["1"]["payments"].items() if paid == "-0.01")
    assert {each["id"]: each["desk"] for each in drill.api("house").get("/case").json()["bids"]}[paid] == "w"


def test_odd_ids_and_deposits_stay_out_of_the_register_and_its_ledger():
    ids = ["007", "a/b c", "=1+1", "A-1", "é" * 300]
    case = small_case(
        members=[{"id": code, "fund": 1000} for code in ids],
        direct_customers=[{"id": "NA", "member": "007", "deposit": "12.34"}],
        bids=[case_bid("a/b c", 100, -6_000_000)],
    )
    drill = Drill(case)
    assert list(drill.tokens) == [*ids, "NA", "house"]
    assert drill.close()["charges"]["NA"] == {"deposit": "12.34"}
    assert not Firm.objects.exists()
    assert not Deposit.objects.exists()


def test_without_auto_release_a_real_manager_releases_the_proposal():
    drill = Drill(small_case(lot={"fill": "50"}), auto_release=False)
    assert drill.close() is None
    row = release(pending_proposal(drill.auction), by=register.person())
    assert row.decrypt_content(drill.auction)["result"]["lots"]["1"]["outcome"] == "partial"


def test_the_step_after_the_close_is_safe_to_run_twice():
    drill = Drill(small_case())
    drill.close()
    script.run_script(drill.auction)
    assert (drill.auction.proposals.count(), drill.auction.results.count()) == (1, 1)


@pytest.mark.parametrize("party", ["A", "house"])
def test_a_token_reaches_its_own_drill_only(party):
    first, second = Drill(small_case()), Drill(small_case())
    assert [each["id"] for each in ApiClient(first.tokens[party]).get().json()] == [first.auction.pk]
    assert ApiClient(first.tokens[party], second.auction).get().status_code == 404


def test_the_command_leaves_the_auction_open_for_the_time_asked(tmp_path):
    (file := tmp_path / "case.json").write_text(json.dumps(small_case()))
    printed = json.loads(call_command("drill", file, "--closes-in", "600", stdout=StringIO()))
    auction = Default.objects.get().auctions.get(pk=printed["auction"])
    assert auction.state == AuctionState.OPEN
    assert printed["closes_at"] == auction.closes_at.isoformat(timespec="microseconds")
    last_bid = auction.parties.get(code="C").submission.received_at
    assert last_bid <= auction.closes_at - timedelta(seconds=600) <= clock.now()


def test_a_bad_case_is_refused_with_every_error_and_leaves_nothing():
    with pytest.raises(Refused) as refusal:
        Drill(small_case(currency="ZZZ", lot={"fill": "0"}))
    assert [error.field for error in refusal.value.errors] == ["currency", "lots[0].fill"]
    assert not Default.objects.exists()

"""From a what-if to a release, and a restatement. Selling 50% makes the loss 45m, and selling all 52m."""

from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from auctions.committee.actions import ask_committee, give_advice
from auctions.rules import CommitteeTopic
from auctions.setup.actions.defaults import add_cost
from tests.waterfall.helpers import DeskClient, closed_house
from tests.waterfall.restatements import propose_restatement

pytestmark = pytest.mark.django_db


def proposing_half(house):
    return DeskClient(house, house.manager).open("desk", lot="1", fill="50").press("Propose…")


def test_a_what_if_is_proposed_with_its_reason_and_released_by_a_second_manager():
    house = closed_house()
    asked = ask_committee(
        house.auction, by=house.manager, topic=CommitteeTopic.PARTIAL_FILL, question="Sell half?"
    )
    give_advice(asked, by=house.committee, stance="disagree", text="Markets will fall further.")
    page = proposing_half(house).send(reason="The tail is dear.", note="Please be quick.")
    assert not page.link("Release…")

    page = DeskClient(house, house.approver).open("proposal")
    for said in ("Sell 50% of lot 1 The tail is dear.", "Please be quick.", "Markets will fall further."):
        assert said in page.text
    page.press("Release…").send()
    assert "The result is released" in page.text
    assert "Loss USD 45,000,000.00" in page.text
    assert "Sell 50% of lot 1 The tail is dear." in page.text
    assert "LONG-1 USD Long 500 SHORT-1 USD Short −150" in page.press("Contracts").text


def test_a_refused_proposal_takes_no_decision_and_keeps_what_was_typed():
    house = closed_house()
    page = proposing_half(house).send(reason="The tail is dear.")
    assert (page.status, "The tail is dear." in page.text) == (422, True)
    add_cost(house.default, by=house.manager, description="Hedges", amount=Decimal(1_000_000))
    page.send(reason="The tail is dear.", not_practicable="No time")
    assert (page.status, "The figures have changed" in page.text) == (409, True)
    assert not house.auction.decisions.exists()
    assert "Loss USD 46,000,000.00" in page.text
    assert "The result is proposed" in page.send(reason="The tail is dear.", not_practicable="No time").text


def test_the_release_needs_another_manager_and_a_fresh_sign_in():
    house = closed_house()
    proposal = house.propose()
    assert "Another manager must" in DeskClient(house, house.manager).open("release", proposal.pk).send().text
    assert (
        "/accounts/confirm/"
        in DeskClient(house, house.approver, fresh=False).open("release", proposal.pk).address
    )
    assert not house.auction.results.exists()


def test_an_old_tab_cannot_release_a_later_proposal():
    house = closed_house()
    house.propose()
    old = DeskClient(house, house.approver).open("proposal").press("Release…")
    proposing_half(house).send(reason="The tail is dear.", not_practicable="No time")
    assert (old.send().status, "it is void" in old.text) == (409, True)
    assert not house.auction.results.exists()


def test_a_proposal_is_sent_back_with_a_reason():
    house = closed_house()
    house.propose()
    page = (
        DeskClient(house, house.approver).open("proposal").press("Send back…").send(reason="Check the mark.")
    )
    assert "Check the mark." in page.text
    assert not page.link("Release…")
    assert page.press("Open the desk").link("Propose…")


def test_decisions_can_be_taken_first_and_the_desk_then_starts_from_them():
    house = closed_house()
    page = DeskClient(house, house.manager).open("desk", lot="1", fill="50")
    page.press("Decide, and propose later").send(reason="The tail is dear.")
    assert "Stands: Sell 50% of lot 1" in page.text
    assert "Undone: Sell 50% of lot 1" in page.press("Sell it all").text
    assert "Loss USD 52,000,000.00 +7,000,000.00" in page.text


def test_scenarios_are_compared_member_by_member_and_one_becomes_the_proposal():
    house = closed_house()
    page = DeskClient(house, house.manager)
    for name, fill in (("Half", "50"), ("None", "0")):
        page.open("desk", lot="1", fill=fill).press("Save as a scenario").send(name=name)
    assert "Loss 52,000,000.00 45,000,000.00 −7,000,000.00 40,000,000.00 −12,000,000.00" in page.text
    # C is subordinate, so it pays first. With half sold, that is 10m of its fund, and it bears 10/50 of the
    # other 5m. With nothing sold, the three share 10m equally.
    assert "Bank C 20,000,000.00 11,000,000.00 −9,000,000.00 3,333,333.33 −16,666,666.67" in page.text
    assert "The charge to Bank C" in page.everything()
    assert all(b"Half" not in bytes(row.sealed) for row in house.auction.scenarios.all())

    page.press("Propose Half").send(reason="The best of three.", not_practicable="No time")
    assert "Loss USD 45,000,000.00" in page.text


def test_a_scenario_has_a_name_of_its_own_and_can_be_removed():
    house = closed_house()
    page = DeskClient(house, house.manager).open("save_scenario").send(name="Base")
    assert "Another scenario has that name" in page.open("save_scenario").send(name="base").text
    assert (
        "No scenario is saved" in page.open("remove_scenario", house.auction.scenarios.get().pk).send().text
    )


def test_a_stored_restatement_shows_each_difference_and_the_earlier_statement_stays():
    house = closed_house()
    house.release()
    page = DeskClient(house, house.manager).open("restate")
    assert "No cost or gain has come in" in page.text
    add_cost(house.default, by=house.manager, description="Legal fees", amount=Decimal(4_000_000))
    assert "Legal fees" in page.open("result").press("Propose a statement").text
    propose_restatement(house.auction, by=house.manager)
    assert "3,000,000.00 +2,000,000.00" in page.open("proposal").text
    assert "USD 3,000,000.00 in all" in page.everything()

    page = DeskClient(house, house.approver).open("proposal")
    assert "Loss USD 56,000,000.00 +4,000,000.00" in page.text
    assert "Loss USD 56,000,000.00" in page.press("Release…").send().text
    assert "Loss USD 52,000,000.00" in page.press("Statement 1").text
    assert "This statement has been replaced" in page.text
    own = DeskClient(house, house.traders["A"]).open("own_result")
    assert "Your charge USD 3,000,000.00" in own.text
    assert "Your charge USD 1,000,000.00" in own.press("Statement 1").text


def test_the_result_pages_take_few_queries():
    house = closed_house()
    house.release()
    for person, name, most in ((house.manager, "result", 30), (house.traders["A"], "own_result", 20)):
        page = DeskClient(house, person).open(name)
        with CaptureQueriesContext(connection) as queries:
            page.open(name)
        assert len(queries) <= most

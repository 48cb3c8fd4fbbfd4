"""Each role's pages, and what the committee and a firm must not find on them."""

from decimal import Decimal

import pytest

from auctions.bidding.actions.decisions import decide
from auctions.case import DecisionChoice, DecisionKind
from tests.auctions.factories import House, bid
from tests.waterfall.helpers import DeskClient, closed_house
from waterfall.desk.actions import propose
from waterfall.models import Award
from waterfall.results.actions.release import release

pytestmark = pytest.mark.django_db
FIRMS = ("QUARTZ", "TOPAZ", "ZIRCON", "JASPER")
LIMITS = (
    "13,777",
    "13777",
    "4,937",
    "4937",
    "reserve price",
    "Reserve",
    "maximum",
    "Maximum",
    "outside the limits",
)


@pytest.fixture
def house():
    """Lot 1 has a bid beyond each limit and sells in part. Lot 2 fails on its reserve."""
    house = House("iceu-2020", members=FIRMS[:3], lot_count=2, other_losses=40_000_000)
    for lot in "12":
        house.specify(lot, reserve_price=Decimal(-13_777_000), maximum_price=Decimal(-4_937_000))
    house.announce().admit("JASPER", "QUARTZ").open()
    house.submit(
        "QUARTZ",
        bid(1, 40, -10_100_000, account="customer", customer="Opal Pensions"),
        bid(2, 50, -20_000_000),
    )
    house.submit("TOPAZ", bid(1, 50, -12_200_000), bid(1, 5, -9_000_000), bid(2, 50, -21_000_000))
    house.submit("ZIRCON", bid(1, 50, -30_300_000), bid(1, 10, -1_400_000), bid(2, 50, -22_000_000))
    house.submit("JASPER", bid(1, 10, -8_500_000, margin_account="Beryl 7"))
    house.close()
    for choice in (
        DecisionChoice(DecisionKind.FILL, "1", "80"),
        DecisionChoice(DecisionKind.EXCLUDE, "TOPAZ-2"),
        DecisionChoice(DecisionKind.BREACH, "ZIRCON"),
    ):
        decide(house.auction, choice, by=house.manager, reason="Bank TOPAZ rang.")
    return house


def found(page, secrets):
    text = page.everything()
    return [secret for secret in secrets if secret in text]


def released(house):
    release(propose(house.auction, by=house.manager, note="Mind Bank ZIRCON."), by=house.approver)


def test_the_committee_finds_no_bidder_and_no_limit_while_anything_is_unsold(house):
    secrets = [*FIRMS, *LIMITS, "Opal", "Beryl", "30,300,000", "1,400,000", "Funds of", "Rank price"]
    manager, page = DeskClient(house, house.manager), DeskClient(house, house.committee)
    assert len(found(manager.open("desk"), secrets)) > 12
    assert found(page.open("desk"), secrets) == []
    assert "Loss USD 49,760,000.00" in page.text
    assert found(page.press("Exclude bid 1"), secrets) == []
    assert "New: Exclude the bid for 10% of lot 1" in page.text
    assert found(page.open("desk", lot="2"), secrets) == []
    proposal = propose(house.auction, by=house.manager, note="Mind Bank ZIRCON.")
    assert found(page.open("proposal"), secrets) == []
    release(proposal, by=house.approver)
    assert found(page.open("result"), secrets) == []
    assert page.open("award", Award.objects.first().pk).status == 404
    for figure in (
        {"party": "TOPAZ"},
        {"party": "TOPAZ", "lot": "1"},
        {"bid": "TOPAZ-1"},
        {"party": "members"},
    ):
        assert page.open("explain", "statement-1", **figure).status == 404


def test_the_committee_cannot_switch_the_limits_off_or_rule_by_a_bidders_id(house):
    page = DeskClient(house, house.committee)
    assert page.open("desk", lot="1", limits="waive").status == 422
    assert page.open("desk", exclude="TOPAZ-1").status == 422
    managers = DeskClient(house, house.manager).open("desk", lot="1", limits="waive")
    assert "1,400,000" in managers.text
    assert "1,400,000" not in page.open("desk", **{"if": managers.response.context["what_if"].token}).text


def test_the_committee_reads_names_once_everything_is_sold():
    house = closed_house()
    house.release()
    assert "Bank C" in DeskClient(house, house.committee).open("result").text


def test_a_firm_finds_its_own_figures_and_nothing_of_another_firm_or_a_limit(house):
    released(house)
    page = DeskClient(house, house.viewer("ZIRCON")).open("own_result")
    assert "Non-bidder" in page.text
    assert "Your charge USD 19,760,000.00" in page.text
    assert "USD −30,300,000.00 Won nothing" in page.text
    assert found(page, ["QUARTZ", "TOPAZ", "JASPER", "Opal", "10,100,000", "49,760,000", *LIMITS]) == []
    assert house.party("ZIRCON").viewings.filter(what="The result").exists()
    for figure in (
        {"party": "TOPAZ"},
        {"party": "TOPAZ", "lot": "1"},
        {"bid": "TOPAZ-1"},
        {"party": "house"},
    ):
        assert page.open("explain", "statement-1", **figure).status == 404
    assert page.open("award", Award.objects.first().pk).status == 404


def test_a_member_sees_the_contracts_that_it_clears_for_a_direct_customer_but_not_its_bids(house):
    released(house)
    page = DeskClient(house, house.traders["QUARTZ"]).open("own_result")
    assert "Fund JASPER cleared by Bank QUARTZ" in page.text
    assert "10% receives USD 1,220,000.00 1,000,000.00" in page.text
    assert found(page, ["8,500,000", "JASPER-1"]) == []
    assert "LONG-1 USD Long 100 SHORT-1 USD Short −30" in page.press("Contracts").text
    assert found(DeskClient(house, house.traders["JASPER"]).open("own_result"), ["Opal", "10,100,000"]) == []


def test_who_may_open_each_page():
    house = closed_house()
    proposal = house.propose()
    people = {"m": house.approver, "c": house.committee, "a": house.auditor, "t": house.traders["A"]}
    visitors = {letter: DeskClient(house, person) for letter, person in people.items()}

    def admitted(name, *args):
        return "".join(
            letter for letter, each in visitors.items() if each.open(name, *args, party="A").status == 200
        )

    for name in ("propose", "adopt_choices", "scenarios", "save_scenario", "restate"):
        assert admitted(name) == "m"
    assert admitted("release", proposal.pk) == admitted("send_back", proposal.pk) == "m"
    assert admitted("explain", "desk") == admitted("explain", f"proposal-{proposal.pk}") == "m"
    assert admitted("desk") == admitted("proposal") == admitted("charts", "desk", "waterfall") == "mc"
    assert admitted("explain", "statement-1") == ""
    assert "has not been released" in visitors["t"].open("own_result").text
    release(proposal, by=house.approver)
    assert admitted("result") == admitted("charts", "statement-1", "lot") == "mca"
    assert admitted("own_result") == "t"
    assert admitted("explain", "statement-1") == "mcat"
    assert visitors["m"].open("result", version="9").status == 404

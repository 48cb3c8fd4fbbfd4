"""Options, from the clearing house's choice to the charges. Every member has a fund of 20m."""

from datetime import timedelta

import pytest

from auctions.case import build_case
from auctions.setup.actions.options import choose_options
from dmsite.errors import Refused
from tests.api.client import api_client
from tests.auctions.console_client import REASONS, page_text_for, submit_ok, submit_refused
from tests.auctions.factories import FIRST_LAYERS, NO_COMMITTEE, House, M, bid, millions_charged
from tests.rules.cases import OPTION_NAMES, load_case, public_result
from tests.waterfall.drills.factories import Drill
from tests.waterfall.helpers import DeskClient
from tests.waterfall.reports.helpers import pdf_text, xlsx_sheets
from waterfall.drills.from_past import start_from_past
from waterfall.drills.participants import DrillOptions

pytestmark = pytest.mark.django_db


def choose(house, *options):
    choose_options(
        house.auction, by=house.manager, options=options, reason="Why", not_practicable=NO_COMMITTEE
    )
    return house


@pytest.mark.parametrize(
    ("rulebook", "options"),
    [
        ("icc-2019", []),
        ("icc-2023", []),
        ("icsg", ["transfer_passes_breach_only"]),
        ("iceu-original", ["customer_win_counts"]),
        ("iceu-2020", ["customer_win_counts"]),
    ],
)
def test_a_new_auction_starts_with_the_options_that_follow_its_text(rulebook, options):
    auction = House(rulebook).auction
    assert auction.options == options
    assert build_case(auction).get("options") == (options or None)


def test_options_are_chosen_in_words_published_and_fixed_at_the_opening():
    house = House("icsg")
    manager, auction, trader = house.manager, house.auction, house.traders["A"]
    assert "Rank members lot by lot (paragraph 7.2)" in page_text_for(manager, "choose_options", auction)
    submit_ok(
        manager,
        "choose_options",
        auction,
        transfer_passes_breach_only="no",
        rank_lot_by_lot="yes",
        no_ranking="no",
    )
    house.announce()
    assert api_client(trader, auction).get().json()["options"] == ["rank_lot_by_lot"]
    assert "Yes Rank members lot by lot. A member's rank price is the sum" in page_text_for(
        trader, "specification", auction, 1
    )
    assert "Rank members lot by lot: yes (paragraph 7.2)." in pdf_text(
        house, trader, "specifications-1.pdf", 0
    )

    chosen = {"transfer_passes_breach_only": "no", "rank_lot_by_lot": "yes", "no_ranking": "yes"}
    assert "required" in submit_refused(manager, "choose_options", auction, **chosen)
    submit_ok(manager, "choose_options", auction, **chosen, reason=REASONS["reason"])
    for code in "ABC":
        assert (
            "Charge all bidding members together: yes (was no)."
            in house.party(code).notices.latest("pk").body
        )
    assert "No Charge all bidding members together." in page_text_for(trader, "specification", auction, 1)
    assert "Yes Charge all bidding members together." in page_text_for(trader, "specification", auction, 2)

    house.open()
    with pytest.raises(Refused, match="until bidding opens"):
        choose(house)


def test_an_option_of_another_rulebook_is_refused():
    with pytest.raises(Refused, match="does not have the option"):
        choose(House("icc-2019"), "any_miss_counts")


def test_the_desk_and_the_report_show_who_would_pay_more_under_the_other_choice():
    # The loss is 28m + 12m, of which 10m passes the first layers. C lost, so the sequence would charge it all
    # 10m. Without ranks, 20m + 20m + 20m and the clearing house's 20m share it: 2.5m each.
    house = (
        choose(House("icsg", other_losses=28 * M, house_fund=20 * M), "no_ranking")
        .open()
        .usual_bids()
        .close()
    )
    desk = DeskClient(house, house.manager)
    assert "/charts/options/" in desk.open("desk").html
    shown = desk.open("charts", "desk", "options").text
    assert "Charge all bidding members together Chosen" in shown
    assert "Bank C 2,500,000.00 10,000,000.00 +7,500,000.00" in shown
    assert "Rank members lot by lot" not in shown

    pooled = DeskClient(house, house.committee).open("charts", "desk", "options").text
    assert "All members together 7,500,000.00 10,000,000.00 +2,500,000.00" in pooled
    assert "Bank C" not in pooled

    charged = millions_charged(house.release())
    assert charged == FIRST_LAYERS | dict.fromkeys(["A fund", "B fund", "C fund", "house fund"], 2.5)
    assert "Bank C 2,500,000.00 10,000,000.00 7,500,000.00" in pdf_text(house, house.manager, "report.pdf")
    row = ("Charge all bidding members together", "Yes", "Bank C", 2.5 * M, 10 * M, 7.5 * M)
    assert xlsx_sheets(house, house.manager, "report.xlsx")["Options"][1] == row
    own = DeskClient(house, house.traders["A"])
    assert "All other members are charged together, whatever they bid." in own.open("own_result").text
    assert own.open("charts", "statement-1", "options").status == 403


def test_a_miss_costs_its_group_however_the_group_is_spelled():
    # C has a tenth of its margin in rates and misses that lot, so 2m of its fund is first. The loss is
    # 23m + 12m, of which 5m passes the first layers. With −30m standing in, B and C tie for the other 3m:
    # B has 20m there and C has 18m.
    house = House("iceu-2020", other_losses=23 * M).register(
        "C", margins={"Rates": "1000000", "energy": "9000000"}
    )
    choose(house, "miss_costs_its_group").open()
    assert "matches its margin in that liquidity group" in page_text_for(
        house.traders["C"], "auction", house.auction
    )
    house.submit("A", bid(1, 100, -12 * M))
    house.submit("B", bid(1, 50, -30 * M))
    charges = house.close().release()["charges"]
    assert (charges["B"], charges["C"]) == ({"fund": "1578947.37"}, {"fund": "3421052.63"})
    assert "Non-bidder, in part" in page_text_for(house.traders["C"], "own_result", house.auction)


def test_a_firm_is_warned_of_a_miss_on_a_lot_without_juniorization_where_it_counts():
    # C bids for only 1%, so it alone pays the 10m that passes the first layers.
    house = choose(House(other_losses=28 * M).specify(juniorization=False), "any_miss_counts").open()
    house.submit("A", bid(1, 50, -10 * M))
    house.submit("B", bid(1, 50, -12 * M))
    house.submit("C", bid(1, 1, -40 * M))
    assert "is a non-bidder for the whole auction" in house.notices("C", "requirement")[0].body
    assert "does not count" not in house.notices("C", "requirement")[0].body
    assert "fall short of the minimum bid requirement" in page_text_for(
        house.traders["C"], "auction", house.auction
    )
    assert millions_charged(house.close().release()) == FIRST_LAYERS | {"C fund": 10}


def test_a_second_auction_and_a_drill_keep_the_options():
    house = choose(House("icsg"), "rank_lot_by_lot").open().usual_bids().close()
    house.decide("fill", value="60")
    house.release()
    assert start_from_past(
        DrillOptions(lasts=timedelta(minutes=5)), by=house.manager, past=house.auction
    ).options == ["rank_lot_by_lot"]
    assert house.repeat().auction.options == ["rank_lot_by_lot"]


@pytest.mark.parametrize("name", OPTION_NAMES)
def test_a_drill_of_a_case_with_options_releases_its_expected_charges(name):
    result = Drill(load_case(name)).close()
    assert public_result(result)["charges"] == public_result(load_case(f"{name}.expected"))["charges"]

import csv
import io
import json
import re
from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from openpyxl import load_workbook

from auctions.case import build_case
from auctions.models import Auction, AuctionState, Default
from auctions.portfolio.actions import positions
from auctions.rules import RULEBOOKS
from dmsite.db import clock
from dmsite.runtime import scheduler
from members.models import DepositEntry, Firm, Role
from tests.api.client import ApiClient, api_client
from tests.auctions.factories import House, bid
from tests.members import factories as register
from tests.waterfall.drills.factories import Drill, small_case
from waterfall.cases import latest_statement
from waterfall.demo.drill import seed_finished_drill
from waterfall.drills.report import build_report
from waterfall.models import Robot
from waterfall.verification.verify import verify

pytestmark = pytest.mark.django_db
PLAN = {"minutes": 10, "opens_in": 0, "seed": 1, "robot_scope": "unstaffed"}


@pytest.fixture
def console(client):
    return register.sign_in(client, register.person())


@pytest.fixture
def firms():
    firms = {code: register.member(code, margins={"rates": "1000"}) for code in "ABCD"}
    for code in "AD":
        register.person(Role.TRADER, firms[code])
    return firms


def start(console, name, **fields):
    answer = console.post(reverse(name), PLAN | fields)
    assert answer.status_code == 302, answer.context["form"].errors
    return Auction.objects.last()


def from_register(console, firms, **fields):
    declared = {"defaulter": firms["D"].pk, "rulebook": "icsg", "defaulter_margin": "9000000", "lot_count": 2}
    return start(console, "drill_from_register", **declared | fields)


def run_out(auction):
    scheduler.run_due_jobs(slow=True)
    clock.move_to(auction.closes_at)
    scheduler.run_due_jobs()
    return latest_statement(auction)


def robots_of(auction):
    return sorted(Robot.objects.filter(party__auction=auction).values_list("party__code", flat=True))


@pytest.mark.parametrize("rulebook", RULEBOOKS)
def test_a_drill_of_the_register_reaches_the_funds_and_leaves_the_register_alone(console, firms, rulebook):
    before = list(Firm.objects.values())
    auction = from_register(console, firms, rulebook=rulebook, auto_release="on")
    assert (auction.state, robots_of(auction)) == (AuctionState.OPEN, ["B", "C"])
    result = run_out(auction).result
    assert [lot["outcome"] for lot in result["lots"].values()] == ["cleared", "cleared"]
    assert "fund" in result["charges"]["A"]
    assert list(Firm.objects.values()) == before
    assert firms["D"].people.get().is_active


def test_the_manager_chooses_who_plays_and_may_keep_the_drill_a_draft(console, firms):
    draft = from_register(console, firms, lot_count=0, robot_scope="others", players=[firms["B"].pk])
    assert (draft.state, robots_of(draft)) == (AuctionState.DRAFT, ["A", "C"])
    later = from_register(console, firms, robot_scope="nobody", opens_in=5)
    assert (later.state, robots_of(later)) == (AuctionState.ANNOUNCED, [])


def test_a_drill_that_cannot_be_announced_says_why_and_leaves_nothing(console, firms):
    register.member("E", currency="EUR")
    fields = PLAN | {"defaulter": firms["D"].pk, "rulebook": "icsg", "lot_count": 1}
    assert (
        "does not have the fund of Bank E in USD" in console.post(reverse("drill_from_register"), fields).text
    )
    assert not Default.objects.exists()


def test_a_past_auction_runs_again_with_its_figures_and_without_its_bids_or_its_ledger(console):
    house = House().announce().admit("X", "A").open().usual_bids().close()
    house.release()
    Firm.objects.update(fund=1)
    ledger = list(DepositEntry.objects.values())
    auction = start(
        console, "drill_from_past", past=house.auction.pk, robot_scope="others", auto_release="on"
    )
    then, now = latest_statement(house.auction).case, build_case(auction)
    assert not auction.parties.exclude(submission=None).exists()
    assert now == then | {"bids": [], "title": "Drill: Failed Bank, auction 1"}
    assert list(auction.lots.get().positions.values_list("quantity", flat=True)) == [1000, -300]
    assert auction.pk in [each["id"] for each in api_client(house.traders["A"]).get().json()]
    assert run_out(auction).result["lots"]["1"]["outcome"] == "cleared"
    assert list(DepositEntry.objects.values()) == ledger


def test_a_past_auctions_secrets_stay_out_of_a_drill_while_its_default_is_unsold(console):
    house = House("icsg").specify(reserve_price=Decimal(-(10**8)), mark=Decimal(-5))
    positions.add_position(house.default, by=house.manager, contract="LEFT", quantity=1, currency="USD")
    house.open().usual_bids().close().release()
    lot = start(console, "drill_from_past", past=house.auction.pk).lots.get()
    assert (lot.limits(), lot.mark) == ({}, None)


def upload(console, case):
    file = SimpleUploadedFile("case.json", json.dumps(case).encode())
    return console.post(reverse("drill_from_case"), PLAN | {"file": file})


def test_an_uploaded_case_shows_tokens_that_work_and_a_bad_one_its_errors(console):
    assert "lots[0].fill: This must be above 0" in upload(console, small_case(lot={"fill": "0"})).text
    tokens = re.findall(r"dms_[\w-]{43}", upload(console, small_case()).text)
    assert [ApiClient(token, Auction.objects.get()).get().json()["party"] for token in tokens] == [
        "A",
        "B",
        "C",
        None,
    ]


def test_the_report_gives_each_firms_part_and_the_houses_times(console):
    drill = Drill(small_case(bids=[], other_losses="4000000"))
    opens_at, page = drill.auction.opens_at, reverse("drill_report", args=[drill.auction.pk])
    for seconds, code, size in [(60, "A", 100), (90, "B", 500), (120, "B", 10), (300, "A", 100)]:
        clock.move_to(opens_at + timedelta(seconds=seconds))
        drill.api(code).put(bid(1, size, -3_000_000 - (code == "B")))
    assert "The report comes at the close" in console.get(page).text
    assert console.get(f"{page}firms.csv").status_code == 404
    drill.close()
    _, *rows = csv.reader(io.StringIO(console.get(f"{page}firms.csv").content.decode("utf-8-sig")))
    # The loss is 7m. The margin pays 5m, and the two that fell short pay the rest between them.
    assert [(row[0], row[4], row[7], row[8], Decimal(row[9])) for row in rows] == [
        ("A", "", "2", "0", 0), ("B", "1", "1", "1", 10**6), ("C", "1", "0", "0", 10**6),
    ]  # fmt: skip
    report = build_report(drill.auction)
    assert [firm.took_part for firm in report.firms] == [True, True, False]
    assert (report.firms[0].first_after // 30, report.firms[0].last_after // 30) == (2, 10)
    assert [step.seconds // 60 for step in report.steps] == [0, 0, 10, 0, 0, 0]
    assert len(load_workbook(io.BytesIO(console.get(f"{page}all.xlsx").content)).sheetnames) == 3


def test_drills_are_for_managers_and_a_real_auction_has_no_drill_report(client):
    house = House()
    assert (
        register.sign_in(client, house.manager)
        .get(reverse("drill_report", args=[house.auction.pk]))
        .status_code
        == 404
    )
    for person in (house.committee, house.traders["A"]):
        register.sign_in(client, person)
        for name in ("drills", "drill_from_register", "drill_from_case", "drill_from_past"):
            assert client.post(reverse(name)).status_code == 403


def test_the_demos_drill_is_finished_and_verifies(firms):
    auction = seed_finished_drill(by=register.person(), approver=register.person(), defaulter=firms["D"])
    report = build_report(auction)
    assert (report.took_part, report.to_release // 60) == (3, 10)
    assert verify().results == 1

import json
import subprocess
import sys
from pathlib import Path

import pytest

from dmsite.models import AuditEntry
from dmsite.records import canonical
from tests.auctions.factories import House
from tests.waterfall.reports import factories
from tests.waterfall.reports.helpers import download, get, pdf_pages, pdf_text, xlsx_sheets
from waterfall.rules import INTERPRETATIONS

pytestmark = pytest.mark.django_db


def test_page_one_says_what_was_lost_who_pays_and_who_signed():
    house = factories.simple_release()
    first, *others = pdf_pages(download(house, house.manager, "report.pdf"))
    for expected in (
        "The lot was sold in full. The winners receive USD 12,000,000.00 in all.",
        "makes a loss of USD 40,000,000.00",
        "Defaulter pays (USD) 25,000,000.00 Clearing house pays (USD) 5,000,000.00 Members pay (USD) 10,000,000.00",
        f"Proposed by {house.manager.name}",
        f"Released by {house.approver.name}",
        f"Page 1 of {len(others) + 1}",
    ):
        assert expected in first
    assert "DRILL" not in first
    assert "Cedar Markets 20,000,000.00 40,000,000.00 10,000,000.00" in " ".join(others)


def test_the_full_edition_has_the_decisions_their_reasons_and_the_record():
    house = factories.release_with_rulings()
    report, row = pdf_text(house, house.auditor, "report.pdf"), house.auction.results.get()
    for expected in (
        "Of 3 lots, 1 was sold in full, 1 was sold in part and 1 was withdrawn.",
        "Reserve price USD −27,654,321.00",
        "The terms of Cedar Markets on lot 2: excused. Cedar cannot clear these",
        "A network error",
        "Lot 3 was withdrawn. Sold privately",
        "Alder meant to receive",
        "A mistaken bid (A-3) of Alder Bank was withdrawn. Alder plainly erred",
        "excluded bid B-3 of Birch Capital from the price and the allocation. Birch was off market",
        "The clearing house declared lot 2 failed. (No longer in force from",
        "sell only 80% of lot 2. The tail is thin",
        "Agrees. Markets are calm",
        "Cedar rang",
        f"{house.manager.name}, {house.onlooker.name}, {house.approver.name}",
        "The sealed bids were opened.",
        INTERPRETATIONS["first_layers"],
        row.case_digest,
        row.result_digest,
        AuditEntry.objects.get(action="result.released").hash,
    ):
        assert expected in report


@pytest.mark.parametrize("rulebook", ["icc-2023", "iceu-2020"])
def test_the_committee_learns_no_bidder_and_no_limit_while_anything_is_unsold(rulebook):
    house = factories.release_with_rulings(rulebook)
    factories.restate(house, -9_000_000)
    secrets = [
        "Alder",
        "Birch",
        "Cedar",
        "Trader",
        " A-1",
        " B-3",
        "'A-1",
        "Reserve price",
        "27,654,321",
        "27654321",
    ]
    if rulebook == "iceu-2020":
        secrets += ["31,111,111", "31111111"]
    for edition in (
        pdf_text(house, house.committee, "report.pdf", 2),
        str(xlsx_sheets(house, house.committee, "report.xlsx", 2)),
    ):
        assert [secret for secret in secrets if secret in edition] == []
        assert "This is the committee's edition" in edition
        assert "sell only 80% of lot 2" in edition
        assert "Sold privately" in edition
    assert get(house, house.committee, "case.json").status_code == 403
    assert get(house, house.committee, "result.json").status_code == 403
    assert download(house, house.manager, "committee-report.pdf", 2) == download(
        house, house.committee, "report.pdf", 2
    )


def test_the_committees_edition_pools_the_members_differences_and_says_what_it_leaves_out():
    house = factories.simple_release()
    house.draft()
    second, house.auction = house.auction, house.default.auctions.get(number=1)
    factories.restate(house, -3_000_000)
    report = pdf_text(house, house.committee, "report.pdf", 2)
    assert "The members 10,000,000.00 7,000,000.00 −3,000,000.00" in report
    assert "earlier auctions" not in report

    house.auction = second
    house.open().close().release()
    summary = dict(xlsx_sheets(house, house.committee, "report.xlsx")["Summary"])
    assert "did not sell stays with the clearing house" in summary["Scope"]
    assert "what the default's earlier auctions left" in summary["Scope"]


def test_the_committee_gets_the_full_edition_once_all_is_sold_and_its_look_is_logged():
    house = factories.simple_release()
    assert "Cedar Markets" in pdf_text(house, house.committee, "report.pdf")
    assert AuditEntry.objects.filter(action="book.opened", actor=str(house.committee)).exists()


def test_a_restatement_shows_its_differences_and_the_earlier_statement_stays_as_it_was():
    house = factories.simple_release()
    factories.restate(house, -3_000_000)
    later, earlier = (pdf_text(house, house.manager, "report.pdf", version) for version in (2, 1))
    assert "from USD 40,000,000.00 to USD 37,000,000.00" in later
    assert "Cedar Markets 10,000,000.00 7,000,000.00 −3,000,000.00" in later
    for only_later in (INTERPRETATIONS["late_costs"], "Late hedge", "The restatement was released."):
        assert only_later in later
        assert only_later not in earlier
    assert "makes a loss of USD 40,000,000.00" in earlier


def test_the_workbook_holds_numbers_as_numbers():
    house = factories.simple_release()
    workbook = xlsx_sheets(house, house.manager, "report.xlsx")
    assert ("Loss (USD)", 40_000_000) in workbook["Summary"]
    assert [(row[1], row[-1]) for row in workbook["Members' charges"][1:]] == [
        ("Cedar Markets", 10_000_000),
        ("Alder Bank", 0),
        ("Birch Capital", 0),
    ]
    assert sum(row[-1] for row in workbook["Steps by payer"][1:]) == 40_000_000
    assert [row[8] for row in workbook["Ranked book"][1:]] == [-10_000_000, -12_000_000, -30_000_000]


@pytest.mark.parametrize(
    ("other_losses", "said"),
    [
        (0, "That makes no loss. Nothing is charged to anyone."),
        (-2_000_000, "makes a gain of USD 2,000,000.00. Nothing is charged to anyone."),
        (30_000_000, "no surviving member is charged"),
        (101_000_000, "only by calling assessments"),
        (161_000_000, "Every resource is used up, and USD 1,000,000.00 is uncovered."),
    ],
)
def test_the_summary_says_how_far_the_loss_reaches_when_nobody_bid(other_losses, said):
    house = House(other_losses=other_losses).open().close()
    house.release()
    first = pdf_pages(download(house, house.manager, "report.pdf"))[0]
    assert "The lot failed. Nothing is paid for the lots." in first
    assert said in first


def test_replaying_a_downloaded_case_gives_the_released_result_exactly(tmp_path):
    house = factories.release_with_rulings()
    factories.restate(house, "1234.56")
    rows = list(house.auction.results.all())
    for row in rows:
        (tmp_path / f"{row.version}.json").write_bytes(
            download(house, house.auditor, "case.json", row.version)
        )
    dms = Path(sys.executable).with_name("dms")
    lines = subprocess.check_output([dms, "replay", "1.json", "2.json"], cwd=tmp_path).splitlines()
    for row, line in zip(rows, lines, strict=True):
        assert json.loads(line) == json.loads(download(house, house.auditor, "result.json", row.version))
        assert canonical.digest(json.loads(line)) == row.result_digest
        assert (
            canonical.digest(json.loads((tmp_path / f"{row.version}.json").read_bytes())) == row.case_digest
        )

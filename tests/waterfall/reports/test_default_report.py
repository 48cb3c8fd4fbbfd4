"""The report for the whole default."""

import io
from decimal import Decimal

import pytest
from django.test import Client
from django.urls import reverse
from openpyxl import load_workbook

from dmsite.documents import chart_process
from tests.auctions.factories import House, M
from tests.members.factories import sign_in
from tests.members.helpers import page_text
from tests.waterfall.helpers import closed_house
from tests.waterfall.pack.helpers import made, run_job
from tests.waterfall.reports.helpers import pdf_pages

pytestmark = pytest.mark.django_db


def sheets(content):
    return {sheet.title: list(sheet.values)[1:] for sheet in load_workbook(io.BytesIO(content))}


def test_the_first_page_answers_the_board_and_the_workbook_has_the_detail():
    # 52m and a later 2m: 25m from the defaulter, 5m from the clearing house, C's 20m, and 2m each from A and B.
    house = closed_house()
    house.release()
    house.add_cost(2 * M).state()
    house.pay("C", 8 * M)
    first, *rest = pdf_pages(made(house, "report", "pdf"))
    for said in (
        "The default of Failed Bank has cost USD 54,000,000.00 so far",
        "The last layer that it has reached is the members' funds. All of it is covered.",
        "The defaulter 25,000,000.00 46.3",
        "The clearing house 5,000,000.00 9.3",
        "Surviving members 24,000,000.00 44.4",
        "Still available",
        "1 auction released and 1 later statement",
        "USD 21,000,000.00 is still to be replenished",
    ):
        assert said in first
    assert "Bank C" not in first
    assert "Statement 1 was released." in " ".join(rest)

    book = sheets(made(house, "report", "xlsx"))
    # C's 8m serves later defaults: this one has had all of C's fund.
    assert ("Members' funds", 24 * M, 36 * M) in book["Layers"]
    assert book["Accounts"] == [("House account", None, 54 * M, None, 54 * M, None)]
    assert book["Auctions"] == [("1", "1", "Cleared", 3, 100, "USD", -12 * M)]
    assert [row[1:4] for row in book["Results and statements"]] == [
        ("Auction 1", 52 * M, 52 * M),
        ("Statement 1", 54 * M, 2 * M),
    ]
    assert sum(row[3] for row in book["Costs and gains"]) == 54 * M
    assert ("Bank C", "Guaranty fund", 20 * M, 12 * M) in [row[:4] for row in book["Replenishment"]]
    assert book["Timeline"][0][1] == "The default was declared."


def test_before_any_release_it_says_where_the_default_is_heading():
    house = House(other_losses=10 * M).specify(mark=Decimal(-18 * M))
    first = pdf_pages(made(house, "report", "pdf"))[0]
    assert (
        "the loss would be USD 28,000,000.00, and would reach the clearing house's initial contribution"
        in first
    )
    assert "USD 10,000,000.00 of costs, less gains, that are not charged yet" in first


def test_only_the_scheduler_draws_it_and_the_page_says_when_it_is_out_of_date(monkeypatch):
    house, drawn = House(other_losses=10 * M), []
    draw = chart_process.draw
    monkeypatch.setattr(chart_process, "draw", lambda spec: drawn.append(spec) or draw(spec))
    client, page = sign_in(Client(), house.manager), reverse("evidence", args=[house.default.pk])
    download = reverse("default_report_download", args=[house.default.pk, "pdf"])
    asked = client.post(reverse("make_default_report", args=[house.default.pk]), follow=True)
    assert "It is being made" in page_text(asked)
    assert (client.get(download).status_code, drawn) == (404, [])
    run_job()
    assert client.get(download).content.startswith(b"%PDF")
    assert len(drawn) == 1
    assert "may have changed" not in page_text(client.get(page))
    house.add_cost(M)
    assert "The figures may have changed since. Make a new report" in page_text(client.get(page))

"""Bids from a file or pasted cells go through the same review as typed ones."""

import html
import io
import re
from decimal import Decimal
from unittest.mock import ANY
from urllib.parse import urlencode

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from openpyxl import load_workbook

from auctions.files import read_bids
from dmsite.models import HeldUpload, SavedMapping
from dmsite.sheets.mapping import Mapping
from tests.auctions.factories import House, bid
from tests.auctions.portal_client import all_form_fields, form_fields, get_page, stored_bids, submit_form
from tests.dmsite.mapping_page import correct
from tests.members.helpers import audit_details, page_text

pytestmark = pytest.mark.django_db


@pytest.fixture
def house():
    return House(members="ABCD").specify(min_size=Decimal(10)).open()


def upload(house, text):
    return submit_form(
        get_page(house, "A", "upload_bids"), file=SimpleUploadedFile("bids.csv", text.encode())
    )


def test_a_file_is_reviewed_and_its_ignored_columns_are_named(house):
    page = upload(house, "Lot,Size,Price,Comment\n1,33.3333,-1000000.07,Keen\n")
    assert "You receive USD 333,333.02 for 33.3333% of lot 1" in page_text(page)
    assert "Ignored column: Comment." in page_text(page)
    assert stored_bids(house, "A") == []
    submit_form(page, step="submit")
    assert stored_bids(house, "A") == [bid(1, "33.3333", "-1000000.07", account="house")]


def test_pasted_cells_are_read_like_a_file(house):
    page = submit_form(
        get_page(house, "A", "upload_bids"), pasted="lot\tsize\tcash\tdirection\n1\t25%\t$3,000,000\tPay"
    )
    assert "You pay USD 3,000,000.00 for 25% of lot 1" in page_text(page)


def test_every_error_is_named_by_row_and_column_the_rules_included(house):
    house.submit("A", bid(1, 50, -1))
    page = upload(house, "lot,size,cash,direction\n1,20,1.23E+08,Pay\n1,5,100,Pay\n9,20,100,Pay\n1,20,100,\n")
    assert page.status_code == 422
    for text in (
        "Row 2, cash (cell C2)",
        "Row 3, size The minimum bid size on lot 1 is 10%.",
        "Row 4, lot This auction has no lot '9'.",
        "Row 5, direction (cell D5) Pay or Receive is missing.",
        "stays in force",
    ):
        assert text in page_text(page)
    assert audit_details("submission.refused") == [
        {"party": "A", "why": "The bids had errors.", "received_at": ANY}
    ]


@pytest.mark.parametrize(("mark", "cash"), [("point", "1.25"), ("comma", "1,250.00")])
@pytest.mark.parametrize("is_pasted", [False, True])
def test_the_decimal_mark_is_chosen_when_the_file_does_not_show_it(house, mark, cash, is_pasted):
    text = "lot\tsize\tcash\tdirection\n1\t25\t1.250\tPay\n"
    page = submit_form(get_page(house, "A", "upload_bids"), pasted=text) if is_pasted else upload(house, text)
    assert "Which is the decimal mark?" in page_text(page)
    page = page.client.post(page.request["PATH_INFO"], all_form_fields(page)[-2] | {"mark": mark})
    assert f"You pay USD {cash} for 25% of lot 1" in page_text(page)


def test_a_file_with_no_bids_withdraws_nothing(house):
    house.submit("A", bid(1, 50, -1))
    page = upload(house, "lot,size,price\n")
    assert (page.status_code, "key" in form_fields(page)) == (422, False)


def test_a_late_file_is_refused_with_its_time(house):
    page = get_page(house, "A", "upload_bids")
    house.close()
    page = submit_form(page, pasted="lot,size,price\n1,50,7")
    assert (page.status_code, "This submission arrived at" in page_text(page)) == (409, True)
    assert "1,50,7" in page.text


def test_the_excel_form_holds_the_firms_lots_requirements_and_bids(house):
    house.submit("A", bid(1, "33.3333", "-1000.07"))
    workbook = get_page(house, "A", "excel_form").content
    rows = [row[:6] for row in load_workbook(io.BytesIO(workbook)).active.values]
    assert ("1", None, None, "USD", 25, 10) in rows
    assert read_bids(workbook).rows == stored_bids(house, "A")


def test_the_largest_submission_goes_through_the_review():
    house = House().open()
    lines = [f"1,0.05,{number},customer,Fund {number},M1,Rates,Ann" for number in range(1000, 3001)]
    headings = "lot,size,price,account,customer,margin_account,desk,contact"
    assert "2,000" in page_text(refused := upload(house, "\n".join([headings, *lines])))
    assert refused.status_code == 422
    fields = form_fields(upload(house, "\n".join([headings, *lines[:2000]]))) | {"step": "submit"}
    address = reverse("bid_form", args=[house.auction.pk])
    assert (
        refused.client.post(address, urlencode(fields), "application/x-www-form-urlencoded").status_code
        == 302
    )
    assert [each["price"] for each in stored_bids(house, "A")] == [
        str(number) for number in range(1000, 3000)
    ]


def test_control_totals_lead_the_review(house):
    page = upload(house, "lot,size,price,account\n1,50,-1000,house\n1,25,400,house\n1,10,70,customer\n")
    assert (
        "USD All accounts 3 107.00 500.00 receives USD 393.00 USD Customer 1 7.00 0.00 pays USD 7.00 "
        "USD House 2 100.00 500.00 receives USD 400.00"
    ) in page_text(page)


def test_columns_are_corrected_with_no_second_upload_and_nothing_is_held(house):
    page = correct(upload(house, "lot,size,Outlay\n1,37.5,-800\n"), {"Outlay": "price"})
    assert "You receive USD 300.00 for 37.5% of lot 1" in page_text(page)
    assert not HeldUpload.objects.exists()
    submit_form(page, step="submit")
    assert stored_bids(house, "A") == [bid(1, "37.5", -800, account="house")]


def test_the_review_leads_back_to_the_columns(house):
    review = upload(house, "lot,size,price,Zweit\n1,50,100,300\n")
    reopen = html.unescape(re.search(r'name="reopen" value="(.*?)"', review.text)[1])
    page = review.client.post(review.wsgi_request.path, form_fields(review) | {"reopen": reopen})
    assert "You pay USD 150.00" in page_text(correct(page, {"price": "ignore", "Zweit": "price"}))


def test_a_saved_mapping_is_the_firms_own_and_holds_nothing_of_a_bid(house):
    text = "lot,Wedge,Outlay,Limit 7654321\n1,37.5,7654321,x\n"
    roles = {"Wedge": "size", "Outlay": "cash"}
    page = correct(upload(house, text), roles, {"direction": "Receive"}, mapping_name="Desk sheet", save="")
    assert Mapping.from_json(SavedMapping.objects.get().mapping) == Mapping({"lot": "lot", **roles})
    assert audit_details("mapping.saved") == [{"kind": "bids", "name": ""}]
    assert "You receive USD 7,654,321.00 for 37.5% of lot 1" in page_text(correct(page))
    assert "Use Desk sheet" in page_text(upload(house, text))
    others = [
        get_page(house, "B", "upload_bids"),
        get_page(house, house.manager, "upload_for_firm", house.party("A").pk),
    ]
    for page in (submit_form(form, pasted=text) for form in others):
        assert "Desk sheet" not in page_text(page)
        assert "No mapping of bids is saved as" in page_text(correct(page, use="Desk sheet"))
        correct(page, delete="Desk sheet")
    assert SavedMapping.objects.count() == 1


def test_a_manager_corrects_a_firms_file(house):
    form = get_page(house, house.manager, "upload_for_firm", house.party("A").pk)
    page = correct(submit_form(form, pasted="size,price\n60,-7\n"), constants={"lot": "1"})
    assert "USD House 1 0.00 4.20 receives USD 4.20" in page_text(page)
    assert "60" in form_fields(page).values()

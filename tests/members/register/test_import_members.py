from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from dmsite.models import HeldUpload, SavedMapping
from dmsite.records import audit
from dmsite.sheets.mapping import Mapping
from members.files import read_members
from members.models import Firm
from tests.dmsite.mapping_page import correct
from tests.members import factories
from tests.members.helpers import page_text

FILE = (
    "id,name,fund,margin rates,desk\n007,=1+1,120000000,250000000.25,x\nNA,Société Bouleau,45500000.50,0,y\n"
)


@pytest.fixture
def preview(console):
    def show(content):
        sent = {"pasted": content} if isinstance(content, str) else {"file": SimpleUploadedFile("m", content)}
        return console.post("/register/members/import/", sent, follow=True)

    return show


def confirm(page):
    address = page.wsgi_request.get_full_path()
    return page.client.post(address, {"previewed": page.context["plan"].digest}, follow=True)


def test_the_preview_changes_nothing_and_the_confirmation_everything(preview):
    page = preview(FILE.encode())
    assert "Ignored column: desk" in page_text(page)
    assert "007 =1+1 USD 120,000,000.00 USD 250,000,000.25" in page_text(page)
    assert not Firm.objects.exists()
    assert "2 added, 0 changed" in page_text(confirm(page))
    assert list(Firm.objects.values_list("code", "fund", "margins")) == [
        ("007", 120_000_000, {"rates": "250000000.25"}),
        ("NA", Decimal("45500000.5"), {}),
    ]
    assert not HeldUpload.objects.exists()


def test_a_long_preview_pages_and_filters_and_all_of_it_is_imported(preview):
    page = preview("id,name,fund\n" + "".join(f"M{number},Bank {number},5\n" for number in range(1, 151)))
    assert ("1 to 100 of 150" in page_text(page), "M150" in page_text(page)) == (True, False)
    address = page.wsgi_request.path
    assert "M150" in page_text(page.client.get(address, {"added_page": 2}))
    narrowed = page.client.get(address, {"added_q": "Bank 150"})
    assert ("M150" in page_text(narrowed), "M149" in page_text(narrowed)) == (True, False)
    assert "150 added" in page_text(confirm(narrowed))


def test_the_same_file_twice_changes_nothing(preview):
    confirm(preview(FILE))
    head, page = audit.current_head(), preview(FILE)
    assert "nothing to import" in page_text(page)
    confirm(page)
    assert audit.current_head() == head


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_what_is_exported_imports_as_no_change(preview, console, extension):
    confirm(preview(FILE))
    factories.member("B", fund="12345.5", lei="00123", affiliate_group="A, B", margins={"US Rates": "1.25"})
    plan = preview(console.get(f"/register/members.{extension}").content).context["plan"]
    assert (plan.errors, plan.added, plan.changed, len(plan.unchanged)) == ([], [], [], 3)


def test_an_absent_column_is_left_alone_and_an_empty_cell_clears(preview):
    firm = factories.member(
        "B", fund=5, lei="L", email="b@b.example", margins={"Rates": "1", "fx": "2", "oil": "3"}
    )
    page = preview("id\tname\tfund\tlei\tmargin rates\tmargin fx\nB\tBank B\t6\t\t9\t\n")
    assert "LEI L – Guaranty fund USD 5.00 USD 6.00" in page_text(page)
    confirm(page)
    firm.refresh_from_db()
    assert (firm.fund, firm.assessment, firm.lei, firm.email) == (6, 5, "", "b@b.example")
    assert firm.margins == {"Rates": "9", "oil": "3"}


def test_one_error_stops_it_all_and_every_error_has_its_place(preview, bank):
    factories.customer("F", bank), factories.member("E", currency="EUR")
    page = preview("id,name,fund\nA,Sound,1\nB,B,lots\nF,F,1\nald,A,1\nHouse,H,1\nE,E,1\n")
    places = [error.field for error in page.context["plan"].errors]
    assert places == ["Row 3, fund (cell C3)", "Row 4, id", "Row 5, id", "Row 6, id", "Row 7, id"]
    assert confirm(page).status_code == 422
    assert not Firm.objects.filter(code="A").exists()


@pytest.mark.parametrize(("mark", "fund"), [("point", Decimal("250.5")), ("comma", 250_500)])
def test_an_ambiguous_number_waits_for_the_decimal_mark(preview, console, mark, fund):
    page = preview("id\tname\tfund\nA\tA\t250.500\n")
    assert "Which is the decimal mark?" in page_text(page)
    confirm(console.get(page.wsgi_request.path, {"mark": mark}))
    assert Firm.objects.get().fund == fund


def test_only_what_was_previewed_is_applied(preview, bank):
    page = preview("id,name,fund,assessment\nALD,Alder Bank,7,20000000\n")
    Firm.objects.update(assessment=Decimal(1))
    overtaken = confirm(page)
    assert overtaken.status_code == 409
    assert "Assessment USD 1.00 USD 20,000,000.00" in page_text(overtaken)
    assert Firm.objects.get().fund == 20_000_000


def test_a_file_is_in_the_currency_in_which_the_members_are_kept(preview):
    factories.member("E", currency="EUR")
    assert "must be in EUR" in page_text(preview("id,name,fund,currency\nA,A,5,USD\n"))
    confirm(preview("id,name,fund\nA,A,€5\n"))
    assert Firm.objects.get(code="A").currency == "EUR"


def test_another_manager_cannot_open_the_preview(preview):
    address = preview(FILE).wsgi_request.path
    assert "Upload it again" in page_text(
        factories.sign_in(Client(), factories.person()).get(address, follow=True)
    )


def test_a_register_in_two_currencies_is_imported_again_as_it_was_exported(console, preview):
    for code, currency in (("A", "USD"), ("B", "USD"), ("Y", "JPY")):
        factories.member(code, 5000, currency=currency)
    exported = console.get("/register/members.csv").getvalue()
    plan = preview(exported).context["plan"]
    assert (plan.errors, len(plan.unchanged)) == ([], 3)
    assert "1 changed" in page_text(confirm(preview("id,name,fund,currency\nY,Bank Y,¥7000,JPY")))
    assert Firm.objects.values_list("fund", "currency").get(code="Y") == (7000, "JPY")
    assert "is kept in JPY, not in USD" in page_text(preview("id,name,fund\nY,Bank Y,7000"))
    assert "must be in USD" in page_text(preview("id,name,fund,currency\nA,Bank A,7000,JPY"))


def test_pasted_cells_past_the_limit_are_refused_with_the_limit(preview, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 1000
    page = preview("x" * 2000)
    assert page.status_code == 413
    assert "at most 25 MB" in page_text(page)


OWN_HEADINGS = "id,name,Topf,Vorjahr\nA,Alder,1200000000,7\nB,Birch,54000000.50,8\n"


def test_a_column_is_corrected_on_the_page_and_the_total_fund_is_in_words(preview):
    page = correct(preview(OWN_HEADINGS), {"Topf": "fund"})
    assert "USD 1,254,000,000.50 (one billion two hundred fifty-four million and 50/100)" in page_text(page)
    assert "Topf 1200000000 54000000.50" in page_text(page)
    confirm(page)
    assert Firm.objects.get(code="A").fund == 1_200_000_000


def test_a_correction_that_was_not_previewed_is_not_imported(preview):
    page = preview("id,name,fund,Vorjahr\nA,Alder,5,7\n")
    page = correct(page, {"fund": "ignore", "Vorjahr": "fund"}, previewed=page.context["plan"].digest)
    assert "you changed how the file is read" in page_text(page)
    assert not Firm.objects.exists()
    correct(page, previewed=page.context["plan"].digest)
    assert Firm.objects.get().fund == 7


def test_corrections_can_be_undone(preview):
    page = correct(preview(FILE), {"fund": "ignore"})
    assert page.context["plan"].errors
    assert not correct(page, reset="").context["plan"].errors


def test_a_saved_mapping_is_offered_for_the_same_headings_alone_until_it_is_deleted(preview):
    correct(preview(OWN_HEADINGS), {"Topf": "fund"}, mapping_name="Treasury", save="")
    assert "Treasury" not in page_text(preview(FILE))
    assert "for other headings" in page_text(correct(preview(FILE), mapping_name="Treasury", save=""))
    page = preview("id,name,Topf,Vorjahr\nC,Cedar,9,1\n")
    assert "Treasury was saved for these headings" in page_text(page)
    page = correct(page, use="Treasury")
    assert "is read as the saved mapping Treasury says" in page_text(page)
    assert "C Cedar USD 9.00" in page_text(page)
    correct(page, delete="Treasury")
    assert not SavedMapping.objects.exists()


def test_the_downloaded_mapping_reads_the_file_as_the_page_did(preview):
    download = correct(preview(OWN_HEADINGS), {"Topf": "fund"}, download="")
    reading = read_members(OWN_HEADINGS, mapping=Mapping.from_json(download.content))
    assert (reading.errors, [row["fund"] for row in reading.rows]) == ([], ["1200000000", "54000000.5"])


def test_a_heading_with_a_line_break_can_be_corrected(preview):
    page = preview(b'id,name,"Topf\n""neu"""\nA,Alder,5\n')
    heading = page.context["mapping_step"].summary.columns[2].heading
    assert "A Alder USD 5.00" in page_text(correct(page, {heading: "fund"}))


def test_a_question_is_answered_on_the_page(preview):
    page = preview("id,name,fund (USD millions)\nA,Alder,5\n")
    assert ("1 question to answer first" in page_text(page), "Control totals" in page_text(page)) == (
        True,
        False,
    )
    page = correct(page, **{"answer-0": "1000000"})
    assert "USD 5,000,000.00 (five million)" in page_text(page)
    confirm(page)
    assert Firm.objects.get().fund == 5_000_000


def test_a_column_can_be_the_margin_in_a_group_of_the_register(preview):
    firm = factories.member("B", margins={"US Rates": "1"})
    page = preview("id,name,fund,Topf\nB,Bank B,6,9\n")
    assert "Margin in US Rates" in page_text(page)
    confirm(correct(page, {"Topf": "margin US Rates"}))
    firm.refresh_from_db()
    assert firm.margins == {"US Rates": "9"}


def test_one_error_on_many_rows_is_one_line(preview):
    page = preview("id,name,fund\n" + "".join(f"M{number},Bank,-{number}\n" for number in range(1, 145)))
    assert page_text(page).count("is negative") == 1
    assert "in 143 more rows: 3 to 145" in page_text(page)


def test_text_that_is_passed_over_is_shown_as_it_stands(preview):
    page = preview("Funds <b>as  at</b> Friday\n\nid,name,fund\nA,Alder,5\n")
    assert "Funds &lt;b&gt;as  at&lt;/b&gt; Friday" in page.text

"""From a direct sale to a replenishment, the conclusion and the evidence pack, by clicking alone."""

from datetime import timedelta

from django.utils import timezone

from tests.browser.helpers import accessibility_violations, expect_text, press
from tests.browser.sessions import sign_in_browser
from tests.waterfall.pack.helpers import check as check_pack
from tests.waterfall.pack.helpers import run_job
from tests.waterfall.statements.helpers import sold_directly


def test_a_statement_is_released_called_and_paid_and_the_default_concluded(page, live_server, tmp_path):
    # 30m falls on the first layers, and 12m on each of three funds.
    house = sold_directly(66)
    default = house.default.get_absolute_url()

    def be(person, address):
        sign_in_browser(page, live_server, person).goto(address)

    def check(name):
        assert not accessibility_violations(page, name)

    be(house.manager, default)
    press(page, "propose a statement")
    press(page, "Propose this statement")
    be(house.approver, default)
    press(page, "Review it")
    press(page, "Release…")
    check("release")
    press(page, "Release the statement")
    expect_text(page, "The statement is released")

    be(house.manager, default)
    press(page, "Calls and payments")
    press(page, "Call for payment (USD)")
    page.get_by_label("Due by").fill((timezone.localdate() + timedelta(days=5)).isoformat())
    press(page, "Send the calls")
    page.get_by_role("link", name="Record a payment by Bank A").click()
    page.get_by_label("Amount received").fill("5,000,000")
    page.get_by_label("Reference").fill("Wire 1")
    press(page, "Record the payment")
    expect_text(page, "The payment is recorded")
    check("owed")
    be(house.traders["A"], "/")
    press(page, "Your charges")
    expect_text(page, "USD 7,000,000.00")
    check("account")

    be(house.manager, default)
    press(page, "conclude the default")
    press(page, "Propose to conclude")
    be(house.approver, default)
    press(page, "Review it")
    check("conclusion")
    press(page, "Conclude the default")
    expect_text(page, "The default is concluded")

    press(page, "Report and evidence")
    press(page, "Make the report")
    press(page, "Make the evidence pack")
    expect_text(page, "It is being made")
    check("evidence, being made")
    run_job()
    page.get_by_role("link", name="Download the PDF").wait_for()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the evidence pack").click()
    assert check_pack(tmp_path, download.value.path().read_bytes()) == (0, [])
    check("evidence")

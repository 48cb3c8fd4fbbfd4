import json

import pytest
from django.contrib.sessions.models import Session
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from dmsite.web import error_views
from tests.members import factories

pytestmark = [pytest.mark.django_db, pytest.mark.urls("tests.dmsite.error_urls")]
OURS = {"Sec-Fetch-Site": "same-origin"}
KEPT = 'name="cash" value="3,000,000"'


@pytest.fixture
def strict():
    return Client(enforce_csrf_checks=True, raise_request_exception=False)


def with_token(client, **fields):
    return {"csrfmiddlewaretoken": client.get("/form-token").json()["token"], "cash": "3,000,000"} | fields


@pytest.mark.parametrize("headers", [OURS, {"Origin": "http://testserver"}, {}])
def test_an_outage_offers_back_all_but_passwords_and_files(strict, headers):
    form = with_token(strict, lot=["1", '"><b>'], password="hush", file=SimpleUploadedFile("bids.csv", b"x"))
    page = strict.post("/outage/?step=2", form, headers=headers)
    assert (page.status_code, page["Retry-After"]) == (503, "5")
    for words in (
        KEPT,
        'value="1"',
        'value="&quot;&gt;&lt;b&gt;"',
        "Choose bids.csv again",
        "/outage/?step=2",
    ):
        assert words in page.text
    assert "hush" not in page.text
    assert "no-store" in page["Cache-Control"]


def test_an_outage_is_json_in_the_api(strict):
    answer = strict.get("/api/outage")
    assert answer.status_code == 503
    assert "database is not answering" in answer.json()["detail"]


def test_the_page_for_an_error_needs_no_database(rf, django_db_blocker):
    with django_db_blocker.block():
        page = error_views.server_error(rf.post("/", {"cash": "3,000,000"}, headers=OURS))
    assert page.status_code == 500
    assert "Something went wrong" in page.text
    assert KEPT in page.text


def test_a_form_whose_session_ended_is_kept_on_the_page_and_not_in_a_session(strict):
    page = strict.post("/form/", with_token(strict), headers=OURS)
    assert page.status_code == 403
    assert "You are signed out" in page.text
    assert KEPT in page.text
    assert not Session.objects.exists()


@pytest.mark.parametrize(
    ("headers", "kept"),
    [
        (OURS, True),
        ({"Origin": "http://testserver"}, True),
        ({"Sec-Fetch-Site": "cross-site", "Origin": "http://testserver"}, False),
        ({"Sec-Fetch-Site": "same-site"}, False),
        ({"Origin": "http://other.test.example"}, False),
        ({"Origin": "null"}, False),
        ({}, False),
    ],
)
def test_a_stale_token_gets_a_second_chance_only_from_our_own_pages(strict, headers, kept):
    strict.force_login(factories.person())
    page = strict.post("/form/", with_token(strict, csrfmiddlewaretoken="x" * 64), headers=headers)
    assert page.status_code == 403
    assert (KEPT in page.text) == ("<form" in page.text) == kept


@pytest.mark.django_db(transaction=True)
def test_in_a_browser_signing_in_in_another_tab_is_enough_to_send_a_kept_form(chromium, live_server, client):
    def sign_in():
        client.force_login(factories.person())
        cookies = {
            "sessionid": client.cookies["sessionid"].value,
            "csrftoken": f"{factories.person().pk:032}",
        }
        tabs.add_cookies(
            [{"name": name, "value": value, "url": live_server.url} for name, value in cookies.items()]
        )

    tabs = chromium.new_context()
    page = tabs.new_page()
    sign_in()
    page.goto(f"{live_server.url}/form/")
    page.get_by_label("Note").fill('Pay "3,000,000"\n<b>')
    client.logout()

    page.get_by_role("button", name="Preview").click()
    page.get_by_text("What you typed is still on this page").wait_for()
    page.get_by_role("button", name="Save").click()
    page.get_by_role("heading", name="You are signed out").wait_for()
    sign_in()
    with page.expect_response(f"{live_server.url}/form/") as sent:
        page.get_by_role("button", name="Send it again").click()
    assert json.loads(sent.value.text()) == {"note": ['Pay "3,000,000"\r\n<b>'], "submit": ["yes"]}
    tabs.close()

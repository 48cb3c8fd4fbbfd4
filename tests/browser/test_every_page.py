"""Every page in the access table passes axe. The other tests here cover what a page shows as it is used."""

import re
from urllib.parse import urlsplit

import pytest
from django.contrib.staticfiles import finders

from tests.access.asking import ask
from tests.access.scene import ANNOUNCED, CLOSED, DRAFT, OPEN, PROPOSED, RELEASED, Scene
from tests.access.table import TABLE
from tests.browser.driving import barriers

READERS = ("manager", "trader", "committee", "invited")
# The browser is handed each answer, so nothing listens here.
ADDRESS = "http://127.0.0.1/page"


def parts_of(row, html):
    return {row.name, *re.findall(r'<(\w+)(?:[^>]* class="([^"]*)")?', html)}


def pages_with_something_new(scene):
    seen = set()
    for state in (DRAFT, ANNOUNCED, OPEN, CLOSED, PROPOSED, RELEASED):
        scene.reach(state)
        for row in TABLE:
            if row.kind in ("api", "button") or state not in (row.offered or [state]):
                continue
            if any(key in ("=csv", "=xlsx", "=pdf") for key in row.keys) or row.name.endswith("_pdf"):
                continue
            readers = ["nobody"] if "nobody" in row.who else [who for who in READERS if who in row.who]
            for who in readers or sorted(row.who)[:1]:
                answer = ask(scene, who, row)
                is_page = answer.status == 200 and answer.body.lstrip().lower().startswith(b"<!doctype")
                if is_page and not (parts := parts_of(row, answer.text)) <= seen:
                    seen |= parts
                    yield f"{row.name} as {who}, {state}", answer.text


@pytest.mark.django_db
def test_every_page_is_accessible_in_light_and_dark_and_fits_a_phone(open_browser):
    page, shown = open_browser(), {}

    def answer(route):
        path = urlsplit(route.request.url).path
        if route.request.url == ADDRESS:
            route.fulfill(body=shown["html"], content_type="text/html; charset=utf-8")
        elif path.startswith("/static/"):
            route.fulfill(path=finders.find(path.removeprefix("/static/")))
        else:
            route.fulfill(status=204)

    page.route("**/*", answer)
    found, count = [], 0
    for name, shown["html"] in pages_with_something_new(Scene()):
        page.goto(ADDRESS)
        found += barriers(page, name)
        count += 1
    assert count > 100
    assert not found, "\n".join(found)

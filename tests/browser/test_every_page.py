"""Every page in the access table passes axe. The other tests here cover what a page shows as it is used."""

import re

import pytest
from django.contrib.staticfiles import finders

from tests.access.client import request_as
from tests.access.factories import ANNOUNCED, CLOSED, DRAFT, OPEN, PROPOSED, RELEASED, AccessFixture
from tests.access.table import ACCESS_RULES
from tests.browser.helpers import accessibility_violations

READERS = ("manager", "trader", "committee", "invited")
# One document shows them all in turn, because loading axe takes longer than running it.
SHOW = """(html) => {
  const page = new DOMParser().parseFromString(html, "text/html");
  document.documentElement.lang = page.documentElement.lang;
  document.title = page.title;
  page.querySelectorAll("noscript").forEach((each) => each.remove());
  document.body.replaceWith(page.body);
  dispatchEvent(new Event("resize"));
}"""


def parts_of(row, html):
    return {row.name, *re.findall(r'<(\w+)(?:[^>]* class="([^"]*)")?', html)}


def pages_with_something_new(scene):
    seen = set()
    for state in (DRAFT, ANNOUNCED, OPEN, CLOSED, PROPOSED, RELEASED):
        scene.reach(state)
        for row in ACCESS_RULES:
            if row.kind in ("api", "button") or state not in (row.offered or [state]):
                continue
            if any(key in ("=csv", "=xlsx", "=pdf") for key in row.keys) or row.name.endswith("_pdf"):
                continue
            readers = ["nobody"] if "nobody" in row.who else [who for who in READERS if who in row.who]
            for who in readers or sorted(row.who)[:1]:
                answer = request_as(scene, who, row)
                is_page = answer.status == 200 and answer.body.lstrip().lower().startswith(b"<!doctype")
                if is_page and not (parts := parts_of(row, answer.text)) <= seen:
                    seen |= parts
                    yield f"{row.name} as {who}, {state}", answer.text


@pytest.mark.django_db
def test_every_page_is_accessible_in_light_and_dark_and_fits_a_phone(open_browser):
    page, found, count = open_browser(), [], 0
    page.set_content("<!doctype html>")
    page.add_style_tag(path=finders.find("dms.css"))
    page.add_style_tag(path=finders.find("dashboard.css"))
    page.add_script_tag(path=finders.find("dms.js"))
    for name, html in pages_with_something_new(AccessFixture()):
        page.evaluate(SHOW, html)
        found += accessibility_violations(page, name)
        count += 1
    assert count > 100
    assert not found, "\n".join(found)
    page.evaluate(SHOW, '<html lang="en"><title>A control</title><input><p style="color: #999">Faint')
    assert {barrier.split()[2] for barrier in accessibility_violations(page, "control")} >= {
        "label",
        "color-contrast",
    }

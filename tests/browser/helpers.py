"""What the tests in Chromium share."""

import os
import re

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

WCAG_22_AA = {
    "runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"],
    "resultTypes": ["violations"],
}
VISUAL_RULES = {
    "runOnly": ["color-contrast", "link-in-text-block", "scrollable-region-focusable", "target-size"]
}
TIMEOUT_MS = 30_000
expect.set_options(timeout=TIMEOUT_MS)


def press(page, name):
    options = {"name": name, "exact": True}
    page.get_by_role("button", **options).or_(page.get_by_role("link", **options)).first.click()


def fill(page, fields):
    """Type into the fields whose labels begin with these words."""
    for label, text in fields.items():
        page.get_by_label(re.compile(rf"^\s*{re.escape(label)}")).first.fill(text)


def expect_text(page, text):
    expect(page.get_by_text(text).first).to_be_visible()


def check_page(page, heading):
    expect(page.get_by_role("heading", name=heading).first).to_be_visible()
    assert not accessibility_violations(page, heading)


def accessibility_violations(page, name):
    """Light on a desk and dark on a phone. DMS_SCREENSHOTS names a folder in which to keep pictures."""
    found = []
    if not page.evaluate("'axe' in window"):
        page.evaluate(Axe().axe_script)
    for scheme, width, rules in (("dark", 375, VISUAL_RULES), ("light", 1280, WCAG_22_AA)):
        page.emulate_media(color_scheme=scheme)
        page.set_viewport_size({"width": width, "height": 800})
        page.evaluate("new Promise(requestAnimationFrame)")
        if page.evaluate("document.documentElement.scrollWidth") > width:
            found.append(f"{name}, {scheme}: wider than the screen")
        for broken in page.evaluate("async (rules) => (await axe.run(rules)).violations", rules):
            found.append(f"{name}, {scheme}: {broken['id']} at {broken['nodes'][0]['html']}")
        if folder := os.environ.get("DMS_SCREENSHOTS"):
            page.screenshot(path=f"{folder}/{scheme} {name}.png", full_page=True)
    return found

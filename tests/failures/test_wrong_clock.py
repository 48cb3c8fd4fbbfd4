"""A browser whose own time cannot be trusted."""

import re
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect


def test_the_countdown_follows_the_servers_clock(site, open_browser):
    scene = site.open_auction()
    site.move_clock_to(scene.closes_at - timedelta(minutes=100))
    page = open_browser(timezone_id="Pacific/Kiritimati")
    page.context.add_cookies([{"name": "sessionid", "value": scene.people["A"]["session"], "url": site.url}])
    page.clock.set_system_time(datetime(2001, 1, 1, tzinfo=UTC))
    page.goto(f"{site.url}/auctions/{scene.id}/bid/")
    assert page.evaluate("new Date().getFullYear()") == 2001
    timer = page.get_by_role("timer")
    expect(timer).not_to_have_text(timer.inner_text(), timeout=30_000)
    expect(timer).to_have_text(re.compile(r"1:3[89]:\d\d"), timeout=30_000)

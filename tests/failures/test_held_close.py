"""An outage or a wrong clock across the close. Time runs on by itself here, since the length of a gap matters."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from tests.failures.client import USUAL_CHARGES, USUAL_PRICES
from tests.failures.database_relay import DatabaseRelay
from tests.failures.site import FailureSite

SECOND = timedelta(seconds=1)


@pytest.fixture(scope="module")
def relayed():
    with (
        FailureSite("production", DMS_TEST_SHORT_GAPS_COUNT="yes") as site,
        DatabaseRelay(site.database) as relay,
    ):
        site.env["DATABASE_URL"] = relay.url
        yield site.start(), relay


def state(scene):
    body = scene.api("A", "GET").json()
    return body["state"], body["held"]


@pytest.mark.parametrize("outage", ["stopped", "frozen", "failed_over"])
def test_a_database_outage_across_the_close_makes_nobody_late_and_holds_the_close(relayed, outage):
    site, relay = relayed
    scene = site.open_auction()
    closes_at = scene.closes_at
    with ThreadPoolExecutor(3) as threads, getattr(relay, outage)():
        site.move_clock_to(closes_at - 6 * SECOND)
        punctual = [threads.submit(scene.submit, firm, USUAL_PRICES[firm]) for firm in "AB"]
        site.wait_until(lambda: site.now() > closes_at + SECOND / 2, "the close")
        late = threads.submit(scene.submit, "C", USUAL_PRICES["C"])
        site.wait_until(lambda: site.now() > closes_at + 3 * SECOND, "the outage to outlast the close")
    assert [(each.result().status, each.result().at < closes_at) for each in punctual] == [(200, True)] * 2
    assert late.result().status == 409

    (held,) = scene.wait_for("close.held")
    assert "Bids could not be taken for" in held["reason"]
    assert [code[0] for code in held["kept_out"]] == ["C"]
    site.wait_until(lambda: scene.api("A", "GET").ok, "every connection to recover")
    assert state(scene) == ("closed", True)
    assert len(scene.rows("auctions_notice", where="kind = 'held'")) == 4
    assert not scene.entries("bidding.closed")

    assert site.do("go_ahead", scene.id) is None
    scene.wait_for("lots.cleared")
    scene.release()
    # 43m + 12m − 30m falls evenly on three senior funds. As a non-bidder C would have paid 20m.
    assert sorted(scene.fund_charges().values()) == ["8333333.33", "8333333.33", "8333333.34"]
    scene.check_the_book()
    site.verify()


def test_a_clock_that_steps_past_the_close_and_back_does_not_end_bidding(site):
    scene = site.open_auction()
    assert {scene.submit(firm, USUAL_PRICES[firm]).status for firm in "AB"} == {200}
    site.move_clock_to(scene.closes_at - 7 * SECOND)
    with site.database_clock_ahead(8):
        assert "clocks disagreed" in scene.wait_for("close.held")[0]["reason"]
    # The clock is back, before the close or, on a slow machine, after it. Either way the close ends up held.
    closes_at = scene.closes_at
    site.wait_until(
        lambda: site.now() > closes_at and state(scene) == ("closed", True), "the close to be held"
    )
    assert not scene.entries("bidding.closed")

    assert site.do("reopen", scene.id, 30) is None
    assert state(scene) == ("open", False)
    assert scene.submit("C", USUAL_PRICES["C"]).status == 200
    scene.close()
    scene.release()
    assert scene.fund_charges() == USUAL_CHARGES
    scene.check_the_book()
    site.verify()

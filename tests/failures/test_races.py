"""Things that happen at the same moment: bids and the close, two clicks, two traders, two managers."""

from datetime import timedelta
from functools import partial
from random import Random

import pytest

from tests.auctions.portal_client import bid_row_fields, form_fields
from tests.failures.client import TRADERS, USUAL_CHARGES, LiveAuction
from tests.failures.site import FailureSite

A_MOMENT = timedelta(seconds=0.2)


@pytest.fixture(scope="module")
def without_locks():
    """The control, which shows that these races are real."""
    with FailureSite("production", "settings_without_locks") as control:
        yield control.start()


def test_a_rush_of_bids_across_a_postponement_and_the_close(site):
    scene = site.open_auction()
    first_close = scene.closes_at
    with scene.rush():
        assert site.do("postpone", scene.id, 30) is None
        site.move_clock_to(first_close)
        scene.wait_for_more_bids()
        scene.close(lead=A_MOMENT)
    assert any(attempt.at > first_close for attempt in scene.accepted)
    assert sorted(attempt.trader for attempt in scene.attempts if attempt.status == 409) == sorted(TRADERS)
    scene.check_the_book()
    site.verify()


def bids_under_way_at_the_close(site, has_come_for_the_close):
    """Three submissions are held up in mid-course until the close has passed and the scheduler has come for it."""
    scene = site.open_auction()
    scene.usual_bids()
    closes_at = scene.closes_at
    with site.holding() as queue:
        late = [queue(scene.submit, firm) for firm in "ABC"]
        site.move_clock_to(closes_at)
        site.wait_until(has_come_for_the_close, "the scheduler to come for the close")
    scene.wait_for("bidding.closed")
    return scene, [attempt.result().status for attempt in late]


def test_the_close_waits_for_a_bid_that_was_on_time(production):
    scene, statuses = bids_under_way_at_the_close(production, lambda: production.do("scheduler") == 1)
    assert statuses == [200, 200, 200]
    scene.check_the_book()
    production.verify()


def test_without_the_lock_and_the_wait_a_receipted_bid_misses_the_close(without_locks):
    scene, statuses = bids_under_way_at_the_close(without_locks, lambda: without_locks.waiting() == 4)
    # The first had passed every check. The others may find the book open.
    assert statuses[0] == 200
    with pytest.raises(AssertionError, match="A receipted submission missed the close"):
        scene.check_the_book()


def test_a_postponement_that_is_under_way_at_the_close_keeps_bidding_open(production):
    scene = production.open_auction()
    first_close = scene.closes_at
    with production.holding() as queue:
        postponement = queue(production.do, "postpone", scene.id, 30)
        production.move_clock_to(first_close)
        production.wait_until(lambda: production.waiting() == 2, "the scheduler to come for the close")
        bids = [queue(scene.submit, firm) for firm in "ABC"]
    assert postponement.result() is None
    assert [attempt.result().status for attempt in bids] == [200, 200, 200]
    assert scene.submit("A").status == 200
    assert not scene.entries("bidding.closed")
    scene.close()
    assert "Bidding has closed" in production.do("postpone", scene.id, 10)
    scene.check_the_book()


def review(scene, trader, cash):
    return scene.visit(trader, "bid/").send(bid_row_fields(1, "50", "receive", cash), step="review")


def test_a_double_click_makes_one_submission_and_two_traders_never_overwrite_each_other(site):
    scene = site.open_auction()
    clicks = site.at_once(*[partial(review(scene, "A", "5,000,000").send, step="submit")] * 3)
    (receipt,) = scene.stored_receipts()
    assert [(page.status, receipt in page.url) for page in clicks] == [(200, True)] * 3

    typed = {"A": "6,000,000", "A's colleague": "7,000,000"}
    pages = site.at_once(*(partial(review(scene, *each).send, step="submit") for each in typed.items()))
    assert sorted(page.status for page in pages) == [200, 409]
    assert len(scene.stored_receipts()) == 2
    overtaken, cash = next(each for each in zip(pages, typed.values(), strict=True) if each[0].status == 409)
    assert form_fields(overtaken)["cash-1"] == cash
    # That page shows the colleague's bids, so to send it is deliberate.
    assert overtaken.send(step="submit").status == 200
    assert scene.api("A", "GET", "/submission").json()["bids"][0]["cash"] == f"-{cash.replace(',', '')}"


def test_an_old_tab_whose_session_has_ended_loses_nothing_and_overwrites_nothing(site):
    scene = site.open_auction()
    old_tab = review(scene, "A", "5,000,000")
    newer = scene.submit("A").receipt["id"]
    site.sql("UPDATE django_session SET expire_date = '2001-01-01'")
    kept = old_tab.send(step="submit")
    assert (kept.status, form_fields(kept)["cash-1"]) == (403, "5,000,000")
    assert "You are signed out" in kept.text

    kept.browser.cookies.set("sessionid", None)
    kept.browser.cookies["sessionid"] = site.do("sign_in", "A")
    warned = kept.send()
    assert (warned.status, form_fields(warned)["cash-1"]) == (409, "5,000,000")
    assert scene.stored_receipts() == {newer}
    assert warned.send(step="submit").status == 200
    assert scene.api("A", "GET", "/submission").json()["bids"][0]["cash"] == "-5000000"


def test_programs_that_retry_or_collide_make_one_submission(site):
    scene = site.open_auction()
    first = scene.submit("B")
    rivals = [partial(scene.submit, trader, **{"If-Match": first.receipt["id"]}) for trader in TRADERS[2:4]]
    assert sorted(attempt.status == 200 for attempt in site.at_once(*rivals)) == [False, True]

    body = {"json": {"bids": [{"lot": "1", "size": "5", "price": "1"}]}, "headers": {"Idempotency-Key": "k"}}
    answers = site.at_once(*[partial(scene.api, "C", "PUT", "/submission", **body)] * 3)
    assert len({answer.json()["id"] for answer in answers}) == 1
    assert len(scene.stored_receipts()) == 3


def test_two_managers_who_release_at_once_make_one_release(site):
    scene = site.open_auction()
    scene.usual_bids()
    site.move_clock_to(scene.closes_at)
    site.run_scheduler()
    proposal = site.do("propose", scene.id)
    answers = site.at_once(
        *(partial(site.do, "release", proposal, by) for by in ("approver", "third manager"))
    )
    assert set(answers) == {None, "Refused: That proposal has already been released or sent back."}
    scene.check_it_all_happened_once()


def two_auctions_released_at_once(site):
    scenes = site.open_auctions(2)
    for scene in scenes:
        scene.usual_bids()
    for scene in scenes:
        scene.close()
    releases = [partial(site.do, "release", site.do("propose", scene.id)) for scene in scenes]
    return scenes, site.at_once(*releases)


def test_two_auctions_released_at_once_do_not_draw_on_the_same_money(site):
    scenes, answers = two_auctions_released_at_once(site)
    first, second = scenes if answers[0] is None else reversed(scenes)
    assert ["it is void" in str(answer) for answer in answers] == [scene is second for scene in scenes]
    second.release()
    # The first took the 30m of the first layers and all C's fund, so the second's 12m falls on A and B.
    assert second.fund_charges() == {"A": "6000000.00", "B": "6000000.00"}
    first.check_it_all_happened_once()


def test_without_the_lock_both_releases_charge_the_whole_of_one_fund(without_locks):
    scenes, answers = two_auctions_released_at_once(without_locks)
    assert answers == [None, None]
    assert [scene.fund_charges()["C"] for scene in scenes] == ["20000000.00"] * 2


def two_defaults_released_at_once(site):
    first = site.open_auction()
    first.usual_bids()
    second = LiveAuction(site, *site.do("second_default"), first.people)
    site.move_clock_to(second.opens_at)
    second.wait_for("bidding.opened")
    second.usual_bids()
    second.close()
    first.wait_for("lots.cleared")
    releases = [partial(site.do, "release", site.do("propose", each.id)) for each in (first, second)]
    return (first, second), site.at_once(*releases)


def test_two_defaults_released_at_once_never_spend_one_fund_twice(production):
    (first, second), answers = two_defaults_released_at_once(production)
    assert (answers[0], "it is void" in answers[1]) == (None, True)
    second.release()
    # The first took the clearing house's 5m and all C's fund, so 55m less the defaulter's 25m falls on A and B.
    assert first.fund_charges() == USUAL_CHARGES
    assert second.fund_charges() == {"A": "15000000.00", "B": "15000000.00"}
    production.verify()


def test_without_the_lock_two_defaults_spend_one_fund_twice_and_verify_says_so(without_locks):
    scenes, answers = two_defaults_released_at_once(without_locks)
    assert answers == [None, None]
    assert [scene.fund_charges()["C"] for scene in scenes] == ["20000000.00"] * 2
    assert "does not follow from the entries before it" in without_locks.do("verify")


def test_a_cost_that_is_sent_three_times_at_once_is_recorded_once(site):
    scene = site.open_auction()

    def send(manager):
        return site.http(
            "POST",
            f"/api/v1/defaults/{scene.default}/costs",
            token=scene.people[manager]["token"],
            json={"description": "Retried", "amount": "7"},
            headers={"Idempotency-Key": "once"},
        )

    answers = site.at_once(*(partial(send, manager) for manager in ("manager", "manager", "approver")))
    assert [answer.status_code for answer in answers] == [200] * 3
    assert len({answer.json()["id"] for answer in answers}) == 1
    assert (
        site.sql(
            f"SELECT count(*) FROM auctions_cost WHERE default_id = {scene.default} AND description = 'Retried'"
        )[0][0]
        == 1
    )


def test_house_actions_bids_and_the_scheduler_never_deadlock(production):
    """Each round's calls take what locks they can, in a shuffled order, before any of them may finish."""
    site, dice = production, Random(5)
    one, two = scenes = site.open_auctions(2)

    def play(*calls, as_the_clock_reaches):
        with site.holding() as queue:
            site.move_clock_to(as_the_clock_reaches)
            futures = [queue(*call) for call in dice.sample(calls, len(calls))]
        return [future.result() for future in futures]

    bids = [(scene.submit, firm) for scene in scenes for firm in "AB"]
    everywhere = [(site.do, name, scene.id) for scene in scenes for name in ("add_cost", "send_message")]
    while_open = [(site.do, "excuse", one.id), (site.do, "take_out_a_contract", two.id)]
    while_open += [(site.do, "postpone", two.id, 30), (site.do, "draft_another", one.id)]
    play(*bids, *everywhere, *while_open, as_the_clock_reaches=one.closes_at - timedelta(minutes=14))
    ousting = [(site.do, "declare_default_of", "C"), (site.do, "remove", "C's colleague")]
    play(*bids, *everywhere, *ousting, as_the_clock_reaches=one.closes_at)
    one.wait_for("bidding.closed")
    ending = [(site.do, "release", site.do("propose", one.id)), (site.do, "fill_in_part", one.id)]
    play(*bids, *everywhere, *ending, as_the_clock_reaches=two.closes_at)
    for scene in scenes:
        scene.wait_for("lots.cleared")
        scene.check_the_book()
    assert "DeadlockDetected" not in site.logs()
    site.verify()

"""A large auction's desk, proposal, release and files. Here every auction counts as large."""

import html
import json
import re
from datetime import timedelta
from decimal import Decimal

import pytest
from django.urls import reverse

from auctions.models import AuctionState, Notice
from auctions.portfolio.actions import positions
from dmsite.db import clock
from dmsite.models import AuditEntry
from dmsite.runtime import scheduler
from members.models import User
from tests.auctions.factories import NO_COMMITTEE, M, millions_charged
from tests.waterfall.helpers import DeskClient, closed_house
from waterfall import jobs
from waterfall.cases import latest_statement
from waterfall.desk.actions import send_back
from waterfall.models import Award, Clearing, LedgerEntry, Proposal, Result, StoredFigures, Task, compressed
from waterfall.results.actions import release as releasing
from waterfall.rules import settled
from waterfall.tasks import sizes
from waterfall.tasks.progress import Progress

pytestmark = pytest.mark.django_db
HTMX = {"HX-Request": "true"}


class Killed(BaseException):
    """No handler catches it, as none would run in a process that was killed."""


@pytest.fixture
def house(monkeypatch):
    monkeypatch.setattr(sizes, "LARGE_CASE", 0)
    monkeypatch.setattr(compressed, "LARGE_BYTES", 256)
    house = closed_house()
    assert not Clearing.objects.exists()
    work()
    assert Clearing.objects.exists()
    return house


def work():
    for job in (jobs.WORK_OUT, jobs.DECIDE, jobs.MAKE_FILE):
        for row in list(job.due()):
            job.run(row)


def polled(page):
    return html.unescape(re.search(r'hx-get="([^"]*/tasks/[^"]*)"', page)[1])


def finish(page):
    """Let the scheduler work, and go where the progress card then leads."""
    address = polled(page.html)
    assert "<progress" in page.client.get(address, headers=HTMX).text
    work()
    return page.go(page.client.get(address, headers=HTMX).get("HX-Redirect", address))


def ask_release(house):
    page = DeskClient(house, house.approver).open("release", house.propose().pk)
    return page.send()


def nothing_is_released(house):
    house.auction.refresh_from_db()
    made = [Result.objects, Award.objects, Notice.objects.filter(kind__in=["award", "result"])]
    made += [LedgerEntry.objects.filter(type="auction"), AuditEntry.objects.filter(action="result.released")]
    return house.auction.state == AuctionState.CLOSED and not any(rows.exists() for rows in made)


def told():
    return [f"{each.subject}. {each.body}" for each in Notice.objects.filter(kind="task", role="manager")]


@pytest.mark.parametrize(("who", "after_a_release"), [("manager", True), ("committee", False)])
def test_the_desk_shows_what_a_small_one_would_and_clears_no_lot_itself(
    house, monkeypatch, who, after_a_release
):
    if after_a_release:
        house.release()
        house.draft().specify(mark=Decimal(-11 * M)).open().usual_bids().close()
        work()
    page = DeskClient(house, getattr(house, who)).open("desk", lot="1", fill="50")
    assert page.status == 202
    finish(page)

    def figures():
        """Without the tokens and the countdown, which differ in every request."""
        return re.sub(r'if(=|%3D)[\w-]+|"[\w-]{40,}"|left-ms="-?\d+">[^<]*', "", page.everything())

    with monkeypatch.context() as patch:
        patch.setattr(settled, "read_case", None)
        page.go(page.address)
        large = figures()
    assert "New: Sell 50%" in page.text
    monkeypatch.setattr(sizes, "LARGE_CASE", 1000)
    page.go(page.address)
    assert figures() == large


def test_stored_figures_are_not_shown_once_a_cost_has_changed_them(house):
    page = DeskClient(house, house.manager).open("desk")
    assert "52,000,000.00" in page.text
    house.add_cost(3 * M)
    assert page.open("desk").status == 202
    assert "55,000,000.00" in finish(page).text


def test_a_chart_waits_in_its_place_and_old_figures_are_worked_out_again(house):
    clock.move_to(clock.now() + timedelta(hours=25))
    scheduler.run_due_jobs()
    assert not StoredFigures.objects.exists()
    client = DeskClient(house, house.manager).client
    chart = reverse("charts", args=[house.auction.pk, "desk", "options"])
    waiting = client.get(chart, headers=HTMX).text
    assert "<progress" in waiting
    assert "<html" not in waiting
    work()
    assert f'hx-get="{chart}"' in client.get(polled(waiting), headers=HTMX).text
    assert client.get(chart, headers=HTMX).status_code == 200


def test_a_proposal_and_its_release_each_happen_once_however_often_they_are_asked_for(house):
    page = DeskClient(house, house.manager).open("propose")
    address, form = page.address, page.html
    page.send(note="Sound")
    page.address, page.html = address, form
    assert "Proposing the result" in page.send(note="Sound").text
    assert not Proposal.objects.exists()
    assert "The result is proposed" in finish(page).text
    proposal = Proposal.objects.get(note="Sound", asked_by=house.manager)

    assert page.open("release", proposal.pk).send().status == 409
    approver = DeskClient(house, house.approver).open("release", proposal.pk)
    for address in [approver.address] * 2:
        approver.address = address
        approver.send()
    assert Task.objects.filter(kind="release").count() == 1
    assert nothing_is_released(house)
    assert "The result is released, and every firm has been told" in finish(approver).text
    jobs.DECIDE.run(Task.objects.get(kind="release").pk)

    assert Result.objects.get().proposal.answered_by == house.approver
    charged = millions_charged(latest_statement(house.auction).result)
    assert (charged["defaulter margin"], sum(charged.values())) == (20, 52)
    assert [award.quantities for award in Award.objects.all()] == [[500, -150]] * 2
    [notice] = house.notices("A", "result")
    assert notice.log_number > Result.objects.get().log_number
    assert notice.log_hash == AuditEntry.objects.get(number=notice.log_number).hash
    assert len(told()) == 1
    assert "every firm has been told" in told()[0]


def test_a_release_still_needs_a_fresh_sign_in(house):
    proposal, page = house.propose(), DeskClient(house, house.approver, fresh=False)
    page.address, page.html = reverse("release", args=[house.auction.pk, proposal.pk]), ""
    assert "/accounts/confirm/" in page.send().address
    assert not Task.objects.filter(kind="release").exists()


def test_a_proposal_whose_figures_change_while_it_waits_takes_no_decision(house):
    page = finish(DeskClient(house, house.manager).open("desk", lot="1", fill="50"))
    page.open("propose", **{"if": page.response.context["what_if"].token})
    page.send(reason="The tail is dear", not_practicable=NO_COMMITTEE)
    house.add_cost(M)
    assert "The figures have changed since you saw them" in finish(page).text
    assert "The tail is dear" in page.text
    assert not Proposal.objects.exists()
    assert not house.auction.decisions.exists()
    assert "A proposal was not carried out" in told()[0]


def remove_approver(house):
    User.objects.filter(pk=house.approver.pk).update(is_active=False)


MEANWHILE = {
    "so it is void": lambda house: house.add_cost(M),
    "released or sent back": lambda house: send_back(Proposal.objects.get(), by=house.manager, reason="No"),
    "is no longer a manager": remove_approver,
    "has lapsed": lambda house: clock.move_to(clock.now() + timedelta(minutes=16)),
}


@pytest.mark.parametrize("words", MEANWHILE)
@pytest.mark.parametrize("has_begun", [False, True])
def test_a_release_that_is_overtaken_does_nothing_and_says_why(house, monkeypatch, words, has_begun):
    ask_release(house)
    if has_begun:
        messages = releasing.notice_texts.award_messages
        monkeypatch.setattr(
            releasing.notice_texts,
            "award_messages",
            lambda *given: [messages(*given), MEANWHILE[words](house)][0],
        )
    else:
        MEANWHILE[words](house)
    work()
    assert nothing_is_released(house)
    [notice] = told()
    assert "A release was not carried out" in notice
    assert words in notice
    assert words in DeskClient(house, house.manager).go(Task.objects.last().get_absolute_url()).text


def test_a_change_that_leaves_the_figures_alone_makes_the_release_start_again(house):
    proposal, steps = house.propose(), []

    class Watcher(Progress):
        def step(self, text, percent):
            steps.append(percent)
            if steps.count(90) == 1 and percent == 90:
                positions.add_position(
                    house.default, by=house.manager, contract="NEW", quantity=1, currency="USD"
                )

    releasing.release(proposal, by=house.approver, progress=Watcher())
    assert steps.count(90) == 2
    assert Award.objects.count() == 2


@pytest.mark.parametrize(("deaths", "is_released"), [(2, True), (3, False)])
def test_a_release_whose_worker_dies_is_started_again_but_not_for_ever(
    house, monkeypatch, deaths, is_released
):
    def die(*_):
        raise Killed

    page = ask_release(house)
    with monkeypatch.context() as patch:
        patch.setattr(releasing, "notify_house", die)
        for _ in range(deaths):
            with pytest.raises(Killed):
                work()
            assert nothing_is_released(house)
    assert "has started again" in page.go(page.address).text
    finish(page)
    assert nothing_is_released(house) != is_released
    assert ("The result is released" if is_released else "interrupted 3 times") in page.text


def test_only_a_manager_sees_a_release_in_progress(house):
    address = ask_release(house).address
    for person in (house.committee, house.traders["A"]):
        assert DeskClient(house, person).go(address).status == 404


def test_a_file_is_made_by_the_scheduler_and_fetched_at_its_own_address(house):
    house.release()
    wanted = [
        (house.manager, "case_download", [], lambda file: len(json.loads(file)["bids"]) == 3),
        (house.manager, "released_book_download", ["csv"], lambda file: file.count(b"\n") == 4),
        (house.committee, "report_download", ["xlsx"], lambda file: file.startswith(b"PK")),
        (house.traders["A"], "trades_download", ["xlsx"], lambda file: file.startswith(b"PK")),
    ]
    for person, name, arguments, is_right in wanted:
        page = DeskClient(house, person).open(name, 1, *arguments)
        address = page.address
        assert page.status == 202
        assert finish(page).link("Download it") == address
        assert is_right(page.client.get(address).content)

"""A submission is judged by when it arrived, and one firm's share of the server is bounded."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Event
from uuid import uuid4

import pytest
from django.db import OperationalError, connection
from django.test import Client

from auctions.bidding.actions.submissions import LateSubmission
from auctions.book import is_stale
from auctions.parties.actions.terms import set_terms
from auctions.setup.actions import withdrawals
from dmsite.conf import limits
from dmsite.db import clock
from dmsite.db.batches import Batches
from dmsite.errors import Conflict, Refused
from dmsite.gateway.arrivals import Arrival
from dmsite.gateway.queues import Held, Memory
from members.auth.tokens import make_token
from tests.auctions.factories import NO_COMMITTEE, House, bid
from tests.stack.processes import wait_until

SECOND = timedelta(seconds=1)


@pytest.fixture
def house(db):
    house = House().open()
    return house.at(house.auction.opens_at + 60 * SECOND)


def test_an_arrival_before_the_close_is_stored_until_the_book_opens_and_never_after(house):
    closes_at = house.auction.closes_at
    clock.move_to(closes_at + 30 * SECOND)
    stored = house.submit("A", bid(1, 50, 0), arrival=Arrival(moment=closes_at - SECOND))
    assert (stored.received_at, house.party("A").submission) == (closes_at - SECOND, stored)
    with pytest.raises(LateSubmission):
        house.submit("B", bid(1, 50, 0), arrival=Arrival(moment=closes_at))
    house.close()
    with pytest.raises(Conflict, match="The bids were opened before it could be stored"):
        house.submit("B", bid(1, 50, 0), arrival=Arrival(moment=closes_at - SECOND))
    assert house.party("B").submission is None


def test_the_last_to_arrive_is_in_force_whichever_is_stored_first(house):
    now = clock.now()
    last = house.submit("A", bid(1, 50, 0), arrival=Arrival(moment=now - SECOND))
    first = house.submit("A", arrival=Arrival(moment=now - 2 * SECOND))
    party = house.party("A")
    assert (party.submission, party.short_on, party.auction.bids_in_force) == (last, [], 1)
    assert list(party.submissions.all()) == [first, last]


def test_another_attempt_at_one_request_stores_nothing_more(house):
    arrival = Arrival(moment=clock.now())
    receipts = {house.submit("A", bid(1, 50, 0), replaces="none", arrival=arrival).id for _ in range(2)}
    assert receipts == set(house.party("A").submissions.values_list("id", flat=True)) == {arrival.id}


def test_bids_that_waited_while_their_lot_changed_lapse_like_those_stored_before(house):
    arrival, version, lot = Arrival(moment=clock.now()), house.auction.version, house.lot()
    withdrawals.withdraw_contracts(
        lot, {lot.positions.first().pk: 1}, by=house.manager, reason="A test", not_practicable=NO_COMMITTEE
    )
    assert is_stale(house.submit("A", bid(1, 50, 0), version=version, arrival=arrival), house.lot())
    assert not is_stale(house.submit("A", bid(1, 50, 0)), house.lot())


def test_a_firms_stored_bytes_are_bounded(house, monkeypatch):
    size = len(house.submit("A", bid(1, 50, 0)).sealed)
    monkeypatch.setattr(limits, "STORED_BYTES_PER_FIRM", 2 * size + size // 2)
    house.submit("A", bid(1, 50, 1))
    with pytest.raises(Refused, match="MB in all, and this would pass that"):
        house.submit("A", bid(1, 50, 2))
    house.submit("B", bid(1, 50, 0))


def put(house, code, bids):
    """With a new token each time."""
    token = make_token(by=house.traders[code], name=uuid4().hex, lasts=timedelta(days=1))
    address, headers = f"/api/v1/auctions/{house.auction.pk}/submission", {"Authorization": f"Bearer {token}"}
    return Client().put(address, {"bids": bids}, "application/json", headers=headers)


@pytest.mark.parametrize("limit", ["FIRM_REQUESTS_PER_MINUTE", "SUBMISSIONS_PER_MINUTE"])
def test_more_tokens_raise_no_limit_of_the_firms(house, monkeypatch, settings, tmp_path, limit):
    settings.HOME = tmp_path
    monkeypatch.setattr(limits, limit, 2)
    answers = [put(house, code, []) for code in "AAAB"]
    assert [answer.status_code for answer in answers] == [200, 200, 429, 200]
    assert "received_at" in answers[2].json()


def test_errors_are_listed_up_to_a_bound_and_commas_in_texts_are_no_values(house):
    unknown = {f"field{number}": 0 for number in range(5_000)}
    refusal = put(house, "A", [bid(1, 50, 0) | unknown]).json()
    assert (len(refusal["faults"]), "received_at" in refusal) == (200, True)
    assert "far more values" in put(house, "A", [[]] * 100_000).json()["detail"]
    assert put(house, "A", [bid(1, "0.5", 0, desk="," * 200)] * 200).status_code == 200


def test_memory_is_bounded_for_each_sender_and_in_all():
    memory, first = Memory(in_all=15, each=10), Held()
    assert memory.hold(first, "A", 4)
    assert memory.hold(first, "A", 10)
    assert not memory.hold(Held(), "A", 1)
    assert not memory.hold(Held(), "B", 6)
    memory.release(first)
    assert memory.hold(Held(), "B", 10)


@pytest.mark.parametrize(
    ("error", "outcomes"),
    [(ValueError, [1, 2, "failed", 4]), (OperationalError, [1, "failed", "failed", "failed"])],
)
def test_what_queued_shares_a_transaction_and_only_an_outage_fails_it_all(transactional_db, error, outcomes):
    seen, began, go_on = [], Event(), Event()

    def work(_locked, items):
        seen.append(sorted(items))
        began.set()
        go_on.wait()
        if 3 in items:
            raise error
        return items

    def run(item):
        try:
            return batches.run("key", item)
        except error:
            return "failed"
        finally:
            connection.close()

    batches = Batches(lambda key: None, work)
    with ThreadPoolExecutor(4) as threads:
        first = threads.submit(run, 1)
        began.wait()
        rest = [threads.submit(run, item) for item in (2, 3, 4)]
        wait_until(lambda: len(batches._waiting.get("key", ())) == 3)
        go_on.set()
    assert [each.result() for each in (first, *rest)] == outcomes
    assert seen[:2] == [[1], [2, 3, 4]]


@pytest.mark.parametrize("is_refused", [False, True])
def test_what_queues_during_the_wait_for_the_lock_shares_its_outcome(transactional_db, is_refused):
    def lock(_key):
        wait_until(lambda: len(batches._waiting["key"]) == 3)
        if is_refused:
            raise OperationalError

    def run(item):
        try:
            return batches.run("key", item)
        except OperationalError:
            return "failed"
        finally:
            connection.close()

    batches = Batches(lock, lambda _locked, items: [sorted(items)] * len(items))
    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(run, (1, 2, 3))) == ["failed" if is_refused else [1, 2, 3]] * 3


def test_a_bar_and_its_lifting_hold_at_once_although_the_process_remembers_the_terms(db):
    house = House().open()
    house.submit("A", bid(1, 50, -1))
    lots = list(house.auction.lots.all())
    set_terms(house.party("A"), lots, by=house.manager, reason="A test", barred=True)
    for _ in range(2):
        with pytest.raises(Refused, match="barred from lot 1"):
            house.submit("A", bid(1, 50, -2))
    set_terms(house.party("A"), lots, by=house.manager, reason="A test", excused=True)
    assert house.submit("A", bid(1, 50, -3)).bid_count == 1

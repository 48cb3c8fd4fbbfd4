"""The audit log goes backwards. tests/failures/test_failover.py does it with a real standby."""

from contextlib import contextmanager
from datetime import timedelta

import pytest
from django.db import transaction
from django.test import TestCase

from auctions.closing.notice_texts import held_for_firms
from dmsite.db import clock
from dmsite.models import AuditEntry
from dmsite.records import audit, log_losses
from tests.auctions.closing.factories import go_ahead, reopen, two_bidders
from tests.auctions.factories import M, bid
from waterfall.verification.errors import VerificationError
from waterfall.verification.verify import verify

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def witness(settings, tmp_path):
    settings.LOG_WITNESS_FILE = tmp_path / "log-head"
    return settings.LOG_WITNESS_FILE


def committed():
    return TestCase.captureOnCommitCallbacks(execute=True)


@contextmanager
def lost_after_its_commit():
    with transaction.atomic():
        with committed():
            yield
        transaction.set_rollback(True)


def write(count=1):
    return [audit.record("test.written", None, by="test") for _ in range(count)][-1]


def alarms():
    return list(AuditEntry.objects.filter(action="log.went_back").values_list("number", flat=True))


def house_that_lost_a_bid():
    house = two_bidders()
    with lost_after_its_commit():
        house.submit("C", bid(1, 50, -11 * M))
    house.auction.refresh_from_db()
    return house


def test_the_alarm_comes_before_the_next_entry_and_only_once():
    write()
    with lost_after_its_commit():
        write(3)
    with pytest.raises(VerificationError, match="once held an entry 4"):
        verify()
    assert (write().number, write().number, alarms()) == (3, 4, [2])
    with pytest.raises(VerificationError, match="gone backwards"):
        verify()
    assert len(log_losses.acknowledge("A failover.")) == 1
    verify()


def test_a_host_notices_after_another_has_given_the_same_numbers_again(settings, witness):
    write()
    with lost_after_its_commit():
        write()
    settings.LOG_WITNESS_FILE = witness.with_name("another host")
    write(3)
    assert alarms() == []
    settings.LOG_WITNESS_FILE = witness
    log_losses.look_for_loss()
    assert alarms() == [5]


def test_a_host_is_a_witness_of_what_other_hosts_wrote(settings, witness):
    write()
    with lost_after_its_commit():
        settings.LOG_WITNESS_FILE = witness.with_name("another host")
        write()
        settings.LOG_WITNESS_FILE = witness
        log_losses.look_for_loss()
    log_losses.look_for_loss()
    assert alarms() == [2]


def test_a_rollback_another_installation_and_a_bad_file_raise_no_alarm(witness):
    with lost_after_its_commit():
        write(5)
    with committed():
        write()
    with committed(), transaction.atomic():
        write()
        transaction.set_rollback(True)
    write()
    witness.write_text("garbled")
    write()
    witness.unlink()
    witness.mkdir()
    with committed():
        assert write().number == 4
    assert alarms() == []


def test_the_close_is_held_until_two_managers_go_ahead():
    house = house_that_lost_a_bid()
    house.at(house.auction.closes_at)
    (reason,) = house.auction.holds.get().reasons
    assert "a bid may be missing although it has a receipt" in reason
    assert "Check that the site shows" in held_for_firms(house.auction.holds.get()).body
    assert not house.auction.is_book_open
    assert go_ahead(house).auction.is_book_open


def test_after_reopening_the_loss_holds_nothing():
    house = house_that_lost_a_bid()
    house.at(house.auction.closes_at)
    reopen(house, clock.now() + timedelta(minutes=45))
    house.auction.refresh_from_db()
    assert house.at(house.auction.closes_at).auction.is_book_open


def test_a_loss_before_the_announcement_holds_nothing():
    write()
    with lost_after_its_commit():
        write()
    house = two_bidders()
    assert alarms() == [2]
    assert house.at(house.auction.closes_at).auction.is_book_open

"""Results from before the ledger enter it as they were released. tests/compatibility has a real release's."""

import pytest

from auctions.models import Cost, Default
from dmsite.errors import Conflict
from dmsite.records import audit
from tests.auctions.factories import FIRST_LAYERS, House, M, bid, millions_charged
from tests.waterfall.ledger.helpers import (
    another_default,
    charges,
    post_empty_statement,
    replayed,
    to_replenish,
)
from waterfall.ledger import releases, store, upgrade
from waterfall.ledger.queries import misstatements
from waterfall.models import LedgerEntry
from waterfall.results.actions import release as releasing
from waterfall.results.actions.release import release

pytestmark = pytest.mark.django_db


@pytest.fixture
def start_ledger(monkeypatch):
    """Until it is called, nothing is posted, so each release finds every resource whole."""

    def only_mark_costs(pending, *_, **__):
        pending.auction.default.costs.filter(charged_in=None).update(charged_in=pending.auction)

    def costs_in_no_result(auction):
        return auction.default.costs.filter(charged_in=None)

    monkeypatch.setattr(store, "record_unposted", lambda *_, **__: None)
    monkeypatch.setattr(releases.PendingRelease, "post", only_mark_costs)
    monkeypatch.setattr(releases.events, "costs_for_auction", costs_in_no_result)
    monkeypatch.setattr(releasing, "_assert_ledger_agrees", lambda *_: None)

    def start():
        monkeypatch.undo()
        assert not LedgerEntry.objects.exists()
        upgrade.enter_stored_defaults()

    return start


def closed(house):
    return house.open().usual_bids().close()


def test_a_fund_that_was_charged_twice_stays_so_until_a_statement_puts_it_right(start_ledger):
    first = closed(House(other_losses=33 * M))
    second = closed(another_default(first, other_losses=33 * M))
    first.release()
    second.release()
    start_ledger()
    entries = LedgerEntry.objects.count()
    upgrade.enter_stored_defaults()
    assert LedgerEntry.objects.count() == entries
    assert not Cost.objects.filter(charged_at=None).exists()
    assert charges(first) == millions_charged(replayed(second)) == FIRST_LAYERS | {"C fund": 15}
    (wrong,) = misstatements([first.default, second.default])
    assert wrong.default == second.default
    assert wrong.charged_twice == {("C", "fund"): 10 * M, ("house", "initial"): 5 * M}

    post_empty_statement(second)
    expected = {"defaulter margin": 20, "defaulter fund": 5, "C fund": 5, "A fund": 7.5, "B fund": 7.5}
    assert (millions_charged(replayed(second)), misstatements([second.default])) == (expected, [])


def test_a_stranded_gain_is_shown_and_a_statement_returns_it(start_ledger):
    house = closed(House(other_losses=32 * M))
    house.release()
    house.draft().open().submit("A", bid(1, 100, 10 * M))
    house.close().release()
    start_ledger()
    (wrong,) = misstatements([house.default])
    assert (wrong.stranded, wrong.charged_twice, charges(house)["C fund"]) == (10 * M, {}, 14)
    post_empty_statement(house)
    assert millions_charged(replayed(house)) == FIRST_LAYERS | {"C fund": 4}


def test_a_concluded_default_counts_as_replenished(start_ledger):
    first = closed(House(other_losses=33 * M))
    first.release()
    Default.objects.update(concluded_at=audit.record("default.concluded", first.default, by=first.manager).at)
    second = closed(another_default(first, other_losses=30 * M))
    second.release()
    start_ledger()
    assert misstatements([first.default, second.default]) == []
    assert to_replenish(first) == {"house initial": 5, "C fund": 12}


def test_a_pending_proposal_is_released_only_if_the_ledger_agrees_with_it(start_ledger):
    first = closed(House(other_losses=33 * M))
    second = closed(another_default(first, other_losses=33 * M))
    sound, stale = first.propose(), second.propose()
    start_ledger()
    release(sound, by=first.approver)
    with pytest.raises(Conflict, match="Propose again"):
        release(stale, by=first.approver)


def test_a_proposal_that_would_charge_a_fund_twice_or_strand_a_gain_must_be_made_again(start_ledger):
    first = closed(House(other_losses=33 * M))
    second = closed(another_default(first, other_losses=33 * M))
    first.release()
    first.draft().open().submit("A", bid(1, 100, 10 * M))
    proposals = [first.close().propose(), second.propose()]
    start_ledger()
    for proposal in proposals:
        with pytest.raises(Conflict, match="Propose again"):
            release(proposal, by=first.approver)
    first.release()
    # The gain leaves C charged 5m, so it has 15m for the second default's 20m.
    assert millions_charged(second.release())["C fund"] == 15

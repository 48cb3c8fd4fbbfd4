"""Results from before the ledger enter it as they were released. tests/compatibility has a real release's."""

from decimal import Decimal

import pytest

from auctions.models import Cost, Default, LotTerm
from auctions.setup.actions import defaults
from dmsite.errors import Conflict
from dmsite.records import audit
from tests.auctions.console_client import page_text_for
from tests.auctions.factories import FIRST_LAYERS, House, M, bid, millions_charged
from tests.waterfall.ledger.helpers import (
    another_default,
    charges,
    post_empty_statement,
    replayed,
    to_replenish,
)
from waterfall.ledger import releases, store, upgrade
from waterfall.ledger.standing import default_standing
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


def wrongly_charged(house):
    """What was charged twice, and the gain that was not returned, in millions."""
    standing = default_standing(house.default)
    twice = {f"{each.payer} {each.resource}": each.amount / M for each in standing.overdrawn}
    return twice, standing.overcharged / M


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
    assert wrongly_charged(first) == ({}, 0)
    assert wrongly_charged(second) == ({"C fund": 10, "house initial": 5}, 0)

    post_empty_statement(second)
    expected = {"defaulter margin": 20, "defaulter fund": 5, "C fund": 5, "A fund": 7.5, "B fund": 7.5}
    assert (millions_charged(replayed(second)), wrongly_charged(second)) == (expected, ({}, 0))


def test_a_stranded_gain_is_shown_and_a_statement_returns_it(start_ledger):
    house = closed(House(other_losses=32 * M))
    house.release()
    house.draft().open().submit("A", bid(1, 100, 10 * M))
    house.close().release()
    start_ledger()
    assert (wrongly_charged(house), charges(house)["C fund"]) == (({}, 10), 14)
    post_empty_statement(house)
    assert millions_charged(replayed(house)) == FIRST_LAYERS | {"C fund": 4}


def test_a_concluded_default_counts_as_replenished(start_ledger):
    first = closed(House(other_losses=33 * M))
    first.release()
    Default.objects.update(concluded_at=audit.record("default.concluded", first.default, by=first.manager).at)
    second = closed(another_default(first, other_losses=30 * M))
    second.release()
    start_ledger()
    assert wrongly_charged(first) == wrongly_charged(second) == ({}, 0)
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


@pytest.mark.parametrize(("declared", "twice"), [(20, {"defaulter fund": 15}), (5, {}), (4, {})])
def test_a_defaulters_fund_that_had_paid_for_an_earlier_default_is_charged_twice(
    start_ledger, declared, twice
):
    first = closed(House(other_losses=33 * M))
    first.release()
    figures = {"defaulter_fund": Decimal(declared * M), "house_initial": Decimal(0)}
    second = another_default(first, first.firms["C"], other_losses=30 * M, **figures).open()
    for code in "AB":
        second.submit(code, bid(1, 50, -10 * M))
    second.close().release()
    start_ledger()
    # C paid 15m of its 20m in the first default, so it brings at most 5m to its own loss of 40m.
    assert charges(second)["defaulter fund"] == declared
    assert wrongly_charged(second) == (twice, 0)
    if twice:
        page = page_text_for(second.manager, "default", second.default)
        assert "Bank C, guaranty fund: USD 15,000,000.00 was charged beyond" in page
        second.state()
        # The other 15m falls on A, B and the clearing house: their funds are 20m, 20m and 0.
        expected = {"defaulter margin": 20, "defaulter fund": 5, "A fund": 7.5, "B fund": 7.5}
        assert millions_charged(replayed(second)) == expected


def test_a_defaulters_bar_that_was_lifted_is_restored_and_its_customer_is_barred(start_ledger):
    house = House().admit("X", "A").open().usual_bids()
    house.submit("X", bid(1, 50, -M))
    defaults.declare_default(by=house.manager, defaulter=house.firms["A"], rulebook="icc-2023")
    LotTerm.objects.update(barred=False)
    start_ledger()
    assert set(LotTerm.objects.filter(barred=True).values_list("party__code", flat=True)) == {"A", "X"}
    house.close().release()
    assert set(house.lot().awards.values_list("bidder__code", flat=True)) == {"B", "C"}
    # The lot clears at C's price.
    assert replayed(house)["loss"] == "30000000.00"


def test_a_bar_that_stands_is_left_alone_with_the_proposal_that_followed_it(start_ledger):
    house = closed(House())
    defaults.declare_default(by=house.manager, defaulter=house.firms["A"], rulebook="icc-2023")
    proposal = house.propose()
    start_ledger()
    release(proposal, by=house.approver)
    assert replayed(house)["loss"] == "30000000.00"

"""Released auctions for the documents to tell of."""

from datetime import timedelta
from decimal import Decimal

from auctions.bidding.actions import decisions, manual_entries, mistakes
from auctions.case import DecisionChoice
from auctions.committee.actions import ask_committee, give_advice
from auctions.parties.actions import terms
from auctions.setup.actions import defaults, lifecycle, withdrawals
from dmsite.db import clock
from tests.auctions.factories import NO_COMMITTEE, House, bid
from tests.members import factories as register
from tests.waterfall.restatements import propose_restatement
from waterfall.results.actions.release import release

NAMES = {"A": "Alder Bank", "B": "Birch Capital", "C": "Cedar Markets"}


def named_house(names=NAMES, **options):
    house = House(**options)
    for code, name in names.items():
        house.firms[code].name = name
        house.firms[code].save()
    return house


def simple_release(names=NAMES, **options):
    """A and B take half each at −12m. With 28m of other losses the loss is 40m.

    The defaulter's 25m and the clearing house's first 5m leave 10m, which falls on C, the worst bidder.
    """
    house = named_house(names, **{"other_losses": 28_000_000} | options).open().usual_bids().close()
    house.release()
    return house


def restate(house, amount):
    defaults.add_cost(house.default, by=house.manager, description="Late hedge", amount=Decimal(amount))
    release(propose_restatement(house.auction, by=house.manager), by=house.approver)


def release_with_rulings(rulebook="iceu-2020", **options):
    """Lot 1 sells, 80% of lot 2 sells and lot 3 is withdrawn, with a ruling of every sort on the way."""
    house = named_house(rulebook=rulebook, lot_count=3, other_losses=38_000_000, **options)
    manager, auction = house.manager, house.auction
    if house.default.rulebook.price_limits:
        house.specify("1", reserve_price=Decimal(-27_654_321))
    house.announce()
    terms.set_terms(
        house.party("C"), [house.lot("2")], by=manager, reason="Cedar cannot clear these", excused=True
    )
    house.open()
    question = ask_committee(auction, by=manager, topic="postponement", question="May we wait?")
    give_advice(question, by=house.committee, stance="agree", text="Markets are calm")
    until = auction.closes_at + timedelta(minutes=30)
    lifecycle.postpone_close(auction, by=manager, until=until, reason="A network error")
    withdrawals.withdraw_lot(
        house.lot("3"), by=manager, reason="Sold privately", not_practicable=NO_COMMITTEE
    )
    house.submit("A", bid(1, 50, -10_000_000), bid(2, 50, -4_000_000), bid(2, 5, 9_000_000))
    house.submit("B", bid(1, 50, -12_000_000), bid(2, 50, -5_000_000), bid(1, 10, 7_000_000))
    entry = manual_entries.enter_for_firm(
        house.party("C"), [bid(1, 50, -31_111_111)], by=manager, received_at=clock.now(), channel="Cedar rang"
    )
    house.onlooker = register.person()
    manual_entries.audit_entry_viewed(entry, by=house.onlooker)
    manual_entries.answer_entry(entry, by=house.approver, granted=True)
    house.close()
    mistake = mistakes.report_mistake(
        house.party("A"), by=house.traders["A"], bid_number=3, explanation="Alder meant to receive"
    )
    mistakes.answer_mistake(mistake, by=manager, granted=True, reason="Alder plainly erred")
    decisions.decide(auction, DecisionChoice("excluded", "B-3"), by=manager, reason="Birch was off market")
    undone = decisions.decide(auction, DecisionChoice("fail", "2"), by=manager, reason="Too dear")
    decisions.undo(undone, by=manager, reason="On reflection")
    decisions.decide(auction, DecisionChoice("fill", "2", "80"), by=manager, reason="The tail is thin")
    house.release()
    return house

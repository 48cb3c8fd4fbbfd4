"""Creates the demo's history, in time order, up to the present."""

from datetime import datetime, timedelta
from decimal import Decimal

from django.db import transaction

from auctions.bidding.actions.decisions import decide
from auctions.case import DecisionChoice
from auctions.models import Auction, Decision, Default
from auctions.parties.actions import terms
from auctions.rules import CommitteeTopic, ExcusalGround
from auctions.rules.values import HOUSE
from auctions.setup.actions import lots
from dmsite import money
from dmsite.db import clock
from waterfall.demo import portfolios
from waterfall.demo.builder import MILLION, DemoBuilder, bid_at_discount
from waterfall.demo.drill import seed_finished_drill
from waterfall.demo.participants import AUCTIONED_ACCOUNT, PORTED_ACCOUNT
from waterfall.ledger.actions import approve_conclusion, propose_conclusion
from waterfall.results.actions.second_auction import start_second_auction

HOUR, DAY = timedelta(hours=1), timedelta(days=1)


@transaction.atomic
def seed_demo() -> None:
    now = clock.now().replace(second=0, microsecond=0)
    with clock.movable():
        clock.move_to(now - 120 * DAY)
        builder = DemoBuilder()
        _seed_concluded_default(builder, now.replace(hour=8, minute=0) - 63 * DAY)
        _seed_drill(builder, now.replace(hour=13, minute=0) - 21 * DAY)
        builder.read_inboxes()
        credit = _seed_released_auction(builder, now.replace(minute=0) - 30 * HOUR)
        builder.read_inboxes()
        closed = _seed_closed_auction(builder, closes_at=now)
        _seed_open_auction(builder, credit, now)
        builder.close(closed)
        builder.consult(
            closed,
            CommitteeTopic.PARTIAL_FILL,
            "The last part of lot 1 is very expensive. Should we sell less of it today?",
        )


def _seed_concluded_default(builder: DemoBuilder, start: datetime) -> None:
    """A partial fill, a second auction, a late cost, replenishment, the conclusion and a recovery."""
    builder.at(start)
    losses = {"Unpaid variation margin": 404_350_000, "Hedging": 17_820_500}
    default = builder.declare(
        "LARCH",
        "iceu-2020",
        portfolios.futures_and_options(builder.rng, start.year),
        margin=265 * MILLION,
        losses=losses,
    )
    first = lots.draft_auction(default, by=builder.manager)
    builder.add_lot(first, "Oil and gas futures and options", {"group": "energy"})
    builder.add_lot(first, "Dollar rate futures", {"offset_set": "dollar curve"})
    builder.add_lot(first, "Euro rate futures", {"offset_set": "euro curve"}, fx=Decimal("1.0850"))
    builder.announce(first, start + 2 * HOUR, start + 3 * HOUR)
    builder.bid(first, absent={"WILLOW"})
    builder.close(first)
    decide(
        first,
        DecisionChoice(Decision.Kind.FILL, "1", "70"),
        by=builder.manager,
        reason="The last 30% would have cost too much.",
    )
    builder.release(first)

    builder.at(start + DAY)
    second = start_second_auction(first, by=builder.manager)
    builder.announce(second, start + DAY + 2 * HOUR, start + DAY + 3 * HOUR)
    builder.bid(second)
    builder.close(second)
    builder.release(second)

    builder.at(start + 8 * DAY)
    builder.settle(default, "Legal and brokers' fees", Decimal("1240500.75"))
    builder.call_for_payment(days=3)
    builder.at(start + 10 * DAY)
    builder.record_payments({HOUSE, *builder.firms} - {"WILLOW"})
    propose_conclusion(default, by=builder.manager)
    approve_conclusion(default, by=builder.approver)

    builder.at(start + 35 * DAY)
    builder.settle(default, "First dividend from the estate", Decimal(-12 * MILLION))


def _seed_drill(builder: DemoBuilder, start: datetime) -> None:
    builder.at(start)
    drill = seed_finished_drill(
        by=builder.manager, approver=builder.approver, defaulter=builder.firms["SYCAMORE"]
    )
    builder.undertake(drill.default)


def _seed_released_auction(builder: DemoBuilder, start: datetime) -> Default:
    """Every standing, with a loss that runs into the senior funds."""
    builder.at(start)
    losses = {"Unpaid variation margin": 562_400_000, "Hedging": 38_915_250}
    default = builder.declare(
        "BLACKTHORN",
        "icc-2023",
        portfolios.credit_swaps(builder.rng, start.year),
        margin=310 * MILLION,
        losses=losses,
    )
    auction = lots.draft_auction(default, by=builder.manager)
    lot = builder.add_lot(auction, "Credit indices", {"group": "indices"}, discloses_margin=True)
    builder.announce(auction, start + 2 * HOUR, start + 3 * HOUR)
    builder.admit(auction, "KESTREL")
    builder.admit(auction, "HERON")
    scripted = {
        "ALDER": [
            bid_at_discount(lot, 15, 12, margin_account="ALD-H1"),
            bid_at_discount(lot, 5, 20, account="customer", customer="Osprey Pension Trust"),
        ],
        "KESTREL": [bid_at_discount(lot, 4, 9)],
        "ROWAN": [bid_at_discount(lot, 3, 215)],
        "OLMO": [bid_at_discount(lot, 4, 190)],
        "REDWOOD": [bid_at_discount(lot, 100, 85, all_or_nothing=True)],
    }
    builder.bid(auction, absent={"POPLAR"}, scripted=scripted)
    builder.close(auction)
    builder.release(auction)
    builder.call_for_payment(days=4)
    builder.wait(120)
    builder.record_payments({HOUSE, "BIRCH", "CEDAR", "REDWOOD"})
    return default


def _seed_closed_auction(builder: DemoBuilder, *, closes_at: datetime) -> Auction:
    """A costly tail and a wrong sign for the desk's hints, customer accounts, and a draft for the lot builder."""
    start = closes_at - 6 * HOUR
    builder.at(start)
    losses = {"Unpaid variation margin": 236_600_000}
    accounts = [PORTED_ACCOUNT, AUCTIONED_ACCOUNT]
    default = builder.declare(
        "HAWTHORN",
        "iceu-2020",
        portfolios.futures_and_options(
            builder.rng, start.year, {each.symbol: each.label for each in accounts}
        ),
        margin=240 * MILLION,
        losses=losses,
        accounts=accounts,
    )
    builder.port(default, PORTED_ACCOUNT, "ALDER")
    auction = lots.draft_auction(default, by=builder.manager)
    oil = builder.add_lot(auction, "Oil futures and options", {"offset_set": "oil"}, coverage=Decimal(100))
    gas = builder.add_lot(auction, "Gas futures and options", {"offset_set": "gas"})
    lots.change_lot(gas, by=builder.manager, reserve_price=Decimal(bid_at_discount(gas, 100, 150)["cash"]))
    builder.announce(auction, closes_at - 3 * HOUR, closes_at)
    lots.draft_auction(default, by=builder.manager)

    scripted = {}
    for party in auction.parties.all():
        if size := int(party.requirement(oil)):
            is_costly = party.code in ("CEDAR", "REDWOOD", "MAPLE")
            scripted[party.code] = [
                bid_at_discount(oil, size + 1, builder.rng.randint(*(140, 185) if is_costly else (12, 40)))
            ]
    mistaken_bid = bid_at_discount(gas, 4, 30)
    scripted["ROWAN"].append(mistaken_bid | {"cash": money.format_plain(money.negated(mistaken_bid["cash"]))})
    builder.bid(auction, absent={"TEAK"}, scripted=scripted)
    return auction


def _seed_open_auction(builder: DemoBuilder, default: Default, now: datetime) -> None:
    """Most firms have bid. The visitor's has not."""
    builder.at(now - 2 * HOUR)
    auction = lots.draft_auction(default, by=builder.manager)
    builder.add_lot(auction, "Single-name CDS", {"group": "single names"}, discloses_margin=True)
    sovereigns = builder.add_lot(auction, "Sovereign CDS", {"group": "sovereigns"}, discloses_margin=True)
    builder.announce(auction, now - timedelta(minutes=45), now + 3 * HOUR)
    builder.admit(auction, "KESTREL")
    reason = "Our parent company is domiciled in Aldoria."
    olmo, giver, taker = (auction.parties.get(code=code) for code in ("OLMO", "HORNINT", "HORNBEAM"))
    asked = terms.ask_excusal(
        olmo, by=builder.traders["OLMO"], lot=sovereigns, ground=ExcusalGround.SOVEREIGN, reason=reason
    )
    terms.answer_excusal(
        asked, by=builder.manager, granted=True, reason="The lot holds CDS on its home country."
    )
    offer = terms.offer_transfer(giver, by=builder.traders[giver.code], taker=taker)
    terms.answer_transfer(offer, by=builder.traders[taker.code], granted=True)
    builder.bid(auction, absent={"ALDER", "KESTREL", "WILLOW"})

"""What has happened at the demo's house, in order, up to the moment at which the visitor arrives."""

from datetime import datetime, timedelta
from decimal import Decimal

from django.db import transaction

from auctions.bidding.actions.decisions import decide
from auctions.case import DecisionChoice
from auctions.models import Auction, Decision, Default
from auctions.parties.actions import terms
from auctions.rules import CommitteeTopic, ExcusalGround
from auctions.setup.actions import defaults, lots
from dmsite import money
from dmsite.db import clock
from waterfall.demo import portfolios
from waterfall.demo.builder import MILLION, DemoBuilder, bid_at_discount
from waterfall.demo.drill import seed_finished_drill
from waterfall.desk.actions import propose_restatement
from waterfall.ledger.actions import conclude
from waterfall.results.actions.release import release
from waterfall.results.actions.second_auction import start_second_auction

HOUR, DAY = timedelta(hours=1), timedelta(days=1)


@transaction.atomic
def seed_demo() -> None:
    now = clock.now().replace(second=0, microsecond=0)
    with clock.movable():
        clock.move_to(now - 120 * DAY)
        stage = DemoBuilder()
        _seed_concluded_default(stage, now.replace(hour=8, minute=0) - 63 * DAY)
        _seed_drill(stage, now.replace(hour=13, minute=0) - 21 * DAY)
        stage.read_inboxes()
        credit = _seed_released_auction(stage, now.replace(minute=0) - 30 * HOUR)
        stage.read_inboxes()
        closed = _seed_closed_auction(stage, closes_at=now)
        _seed_open_auction(stage, credit, now)
        stage.close(closed)
        stage.consult(
            closed,
            CommitteeTopic.PARTIAL_FILL,
            "The last part of lot 1 is very dear. Should we sell less of it today?",
        )


def _seed_concluded_default(stage: DemoBuilder, start: datetime) -> None:
    """A partial fill, a second auction, a late cost and the conclusion."""
    stage.at(start)
    losses = {"Unpaid variation margin": 404_350_000, "Hedging": 17_820_500}
    default = stage.declare(
        "LARCH",
        "iceu-2020",
        portfolios.futures_and_options(stage.chance, start.year),
        margin=265 * MILLION,
        losses=losses,
    )
    first = lots.draft_auction(default, by=stage.manager)
    stage.add_lot(first, "Oil and gas futures and options", {"group": "energy"})
    stage.add_lot(first, "Dollar rate futures", {"offset_set": "dollar curve"})
    stage.add_lot(first, "Euro rate futures", {"offset_set": "euro curve"}, fx=Decimal("1.0850"))
    stage.announce(first, start + 2 * HOUR, start + 3 * HOUR)
    stage.bid(first, absent={"WILLOW"})
    stage.close(first)
    decide(
        first,
        DecisionChoice(Decision.Kind.FILL, "1", "70"),
        by=stage.manager,
        reason="The last 30% would have cost too much.",
    )
    stage.release(first)

    stage.at(start + DAY)
    second = start_second_auction(first, by=stage.manager)
    stage.announce(second, start + DAY + 2 * HOUR, start + DAY + 3 * HOUR)
    stage.bid(second)
    stage.close(second)
    stage.release(second)

    stage.at(start + 8 * DAY)
    defaults.add_cost(
        default, by=stage.manager, description="Legal and brokers' fees", amount=Decimal("1240500.75")
    )
    release(propose_restatement(second, by=stage.manager), by=stage.approver)
    conclude(default, by=stage.manager)


def _seed_drill(stage: DemoBuilder, start: datetime) -> None:
    stage.at(start)
    drill = seed_finished_drill(by=stage.manager, approver=stage.approver, defaulter=stage.firms["SYCAMORE"])
    stage.undertake(drill.default)


def _seed_released_auction(stage: DemoBuilder, start: datetime) -> Default:
    """Every standing, with a loss that runs into the senior funds."""
    stage.at(start)
    losses = {"Unpaid variation margin": 562_400_000, "Hedging": 38_915_250}
    default = stage.declare(
        "BLACKTHORN",
        "icc-2023",
        portfolios.credit_swaps(stage.chance, start.year),
        margin=310 * MILLION,
        losses=losses,
    )
    auction = lots.draft_auction(default, by=stage.manager)
    lot = stage.add_lot(auction, "Credit indices", {"group": "indices"}, discloses_margin=True)
    stage.announce(auction, start + 2 * HOUR, start + 3 * HOUR)
    stage.admit(auction, "KESTREL")
    stage.admit(auction, "HERON")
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
    stage.bid(auction, absent={"POPLAR"}, scripted=scripted)
    stage.close(auction)
    stage.release(auction)
    return default


def _seed_closed_auction(stage: DemoBuilder, *, closes_at: datetime) -> Auction:
    """A dear tail and a wrong sign for the desk to point out, and a draft for the lot builder."""
    start = closes_at - 6 * HOUR
    stage.at(start)
    losses = {"Unpaid variation margin": 236_600_000}
    default = stage.declare(
        "HAWTHORN",
        "iceu-2020",
        portfolios.futures_and_options(stage.chance, start.year),
        margin=240 * MILLION,
        losses=losses,
    )
    auction = lots.draft_auction(default, by=stage.manager)
    oil = stage.add_lot(auction, "Oil futures and options", {"offset_set": "oil"}, coverage=Decimal(100))
    gas = stage.add_lot(auction, "Gas futures and options", {"offset_set": "gas"})
    lots.change_lot(gas, by=stage.manager, reserve_price=Decimal(bid_at_discount(gas, 100, 150)["cash"]))
    stage.announce(auction, closes_at - 3 * HOUR, closes_at)
    lots.draft_auction(default, by=stage.manager)

    scripted = {}
    for party in auction.parties.all():
        if size := int(party.requirement(oil)):
            is_dear = party.code in ("CEDAR", "REDWOOD", "MAPLE")
            scripted[party.code] = [
                bid_at_discount(oil, size + 1, stage.chance.randint(*(140, 185) if is_dear else (12, 40)))
            ]
    slip = bid_at_discount(gas, 4, 30)
    scripted["ROWAN"].append(slip | {"cash": money.format_plain(money.negated(slip["cash"]))})
    stage.bid(auction, absent={"TEAK"}, scripted=scripted)
    return auction


def _seed_open_auction(stage: DemoBuilder, default: Default, now: datetime) -> None:
    """Most firms have bid. The visitor's has not."""
    stage.at(now - 2 * HOUR)
    auction = lots.draft_auction(default, by=stage.manager)
    stage.add_lot(auction, "Single-name CDS", {"group": "single names"}, discloses_margin=True)
    sovereigns = stage.add_lot(auction, "Sovereign CDS", {"group": "sovereigns"}, discloses_margin=True)
    stage.announce(auction, now - timedelta(minutes=45), now + 3 * HOUR)
    stage.admit(auction, "KESTREL")
    reason = "Our parent company is domiciled in Aldoria."
    olmo, giver, taker = (auction.parties.get(code=code) for code in ("OLMO", "HORNINT", "HORNBEAM"))
    asked = terms.ask_excusal(
        olmo, by=stage.traders["OLMO"], lot=sovereigns, ground=ExcusalGround.SOVEREIGN, reason=reason
    )
    terms.answer_excusal(
        asked, by=stage.manager, granted=True, reason="The lot holds CDS on its home country."
    )
    offer = terms.offer_transfer(giver, by=stage.traders[giver.code], taker=taker)
    terms.answer_transfer(offer, by=stage.traders[taker.code], granted=True)
    stage.bid(auction, absent={"ALDER", "KESTREL", "WILLOW"})

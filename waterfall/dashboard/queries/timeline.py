"""What has happened in a default, and what is due. It opens no book and decrypts no result."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from django.db.models import Max

from auctions.models import Auction, AuctionState, Default, Hold, Lot, PortingOffer, PortingStatus
from auctions.permissions import visible_auctions
from auctions.rules.wording import ALLOCATION_PLACES
from dmsite import money
from dmsite.db import clock
from members.models import User
from waterfall.ledger import store
from waterfall.ledger.journal import JournalLine, journal
from waterfall.models import Award


@dataclass(frozen=True, slots=True)
class Moment:
    at: datetime
    what: str
    link: str = ""
    loss: Decimal | None = None
    """The default's loss in the ledger after it."""


def timeline(default: Default, user: User, entries: Sequence[JournalLine] | None = None) -> list[Moment]:
    """The latest first. `entries` are the default's lines of the journal."""
    if entries is None:
        entries = [line for line in journal(store.load_for(default)) if line.default == default]
    moments = [Moment(default.declared_at, "Declared")]
    if user.can_read_register:
        moments += _porting(default)
    for cost in default.costs.all():
        kind = "Direct sale" if cost.is_sale else "Gain" if cost.amount < 0 else "Cost"
        amount = cost.amount if cost.is_sale else cost.amount.copy_abs()
        moments.append(Moment(cost.at, f"{kind} recorded: {money.format_money(amount, default.currency)}"))
    auctions = visible_auctions(user).filter(default=default)
    for auction in auctions:
        moments += _of_auction(auction)
    for hold in Hold.objects.filter(auction__in=auctions).select_related("auction"):
        moments.append(Moment(hold.held_at, f"Auction {hold.auction.number}: the close is held"))
    for line in reversed(entries):
        if line.loss is not None:
            moments.append(Moment(line.at, f"{line.what} released", line.link, line.loss))
    if default.concluded_at:
        moments.append(Moment(default.concluded_at, "Concluded"))
    return sorted(moments, key=lambda moment: moment.at)[::-1]


def _porting(default: Default) -> Iterator[Moment]:
    for offer in PortingOffer.objects.filter(account__default=default).select_related("account", "member"):
        yield Moment(offer.offered_at, f"{offer.account} offered to {offer.member}")
        if offer.status == PortingStatus.ACCEPTED and offer.ended_at:
            yield Moment(offer.ended_at, f"{offer.account} ported to {offer.member}")


def _of_auction(auction: Auction) -> Iterator[Moment]:
    name, now = f"Auction {auction.number}", clock.now()
    if auction.announced_at:
        yield Moment(auction.announced_at, f"{name} announced")
        for at, done, due in zip(auction.window, ("opened", "closed"), ("opens", "closes"), strict=True):
            if auction.ended_at is None or at <= auction.ended_at:
                yield Moment(at, f"{name} {done if at <= now else due}")
    if auction.state == AuctionState.ABANDONED and auction.ended_at:
        yield Moment(auction.ended_at, f"{name} abandoned")


@dataclass(frozen=True, slots=True)
class LotLine:
    lot: Lot
    outcome: str
    """As in a result: cleared, partial, failed or withdrawn."""
    sold: Decimal


@dataclass(frozen=True, slots=True)
class AuctionLine:
    auction: Auction
    state: AuctionState
    is_restated: bool
    lots: list[LotLine]
    """Empty until the release."""


def auction_lines(default: Default, user: User, now: datetime) -> list[AuctionLine]:
    """What each lot sold comes from its awards."""
    shares, outcomes = defaultdict(list), defaultdict(list)
    for lot_id, share in Award.objects.filter(lot__auction__default=default).values_list("lot", "share"):
        shares[lot_id].append(share)
    for lot in Lot.objects.filter(auction__default=default, auction__state=AuctionState.RELEASED):
        outcomes[lot.auction_id].append(_outcome(lot, shares[lot.pk]))
    auctions = visible_auctions(user).filter(default=default).annotate(versions=Max("results__version"))
    return [
        AuctionLine(each, each.state_at(now), (each.versions or 0) > 1, outcomes[each.pk])
        for each in auctions.order_by("pk")
    ]


def _outcome(lot: Lot, shares: Sequence[Decimal]) -> LotLine:
    sold = money.total(shares)
    if not shares:
        return LotLine(lot, "withdrawn" if lot.withdrawn_at else "failed", sold)
    # Each share was rounded, so their sum can be out by half a last place for each.
    if 2 * money.to_units(money.difference("100", sold), ALLOCATION_PLACES) <= len(shares):
        return LotLine(lot, "cleared", Decimal(100))
    return LotLine(lot, "partial", money.rounded(sold, money.SIZE_PLACES))

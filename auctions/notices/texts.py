"""The texts of the circular and of each firm's notice of its requirement (Annex B)."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from django.conf import settings

from auctions.labels import format_duration
from auctions.models import Auction, Lot, Party
from dmsite import money
from dmsite.db import clock


def circular_text(auction: Auction, lots: Iterable[Lot]) -> str:
    opens_at, closes_at = auction.window
    notify_within = format_duration(auction.rulebook.notify_winners_within)
    second = f" It sells what auction {auction.follows.number} left unsold." if auction.follows else ""
    paragraphs = [
        f"{settings.HOUSE_NAME} has declared {auction.default.defaulter_name} to be in default, and will auction "
        f"its positions by sealed bid under the terms of {auction.rulebook.name}.{second}",
        f"Bidding opens at {clock.format_time(opens_at)} and closes at {clock.format_time(closes_at)}. "
        f"The clearing house aims to tell the winners within {notify_within} of the close.",
        "\n".join(f"{lot} (bids in {lot.currency})" for lot in lots if not lot.withdrawn_at),
        auction.circular,
        "Each lot's specifications and positions are in the portal, and are confidential.",
    ]
    return "\n\n".join(filter(None, paragraphs))


def requirement_text(party: Party, lots: Sequence[Lot]) -> str:
    figures = [
        f"{lot}: {money.format_percent(size) if (size := party.requirement(lot)) else 'none'}"
        for lot in lots
        if not lot.withdrawn_at
    ]
    paragraphs = [
        f"The minimum bid requirement of {party} is the part of each lot for which its bids must add up:",
        "\n".join(figures),
        _shortfall_consequences(party, [lot for lot in lots if party.requirement(lot)]),
    ]
    return "\n\n".join(filter(None, paragraphs))


def reminder_text(party: Party, short: Sequence[Lot], closes_at: datetime) -> str:
    return (
        f"Bidding closes at {clock.format_time(closes_at)}. Your bids do not yet meet your minimum bid requirement on "
        f"{_lot_list(short)}.\n\n{_shortfall_consequences(party, short)}"
    )


def _lot_list(lots: Iterable[Lot]) -> str:
    return ", ".join(f"lot {lot.code}" for lot in lots)


def _shortfall_consequences(party: Party, lots: Sequence[Lot]) -> str:
    spared = [lot for lot in lots if not lot.juniorization]
    sentences = [
        len(spared) < len(lots) and non_bidder_warning(party),
        spared and f"Juniorization is off for {_lot_list(spared)}, so falling short there does not count.",
    ]
    return " ".join(sentence for sentence in sentences if isinstance(sentence, str))


def non_bidder_warning(party: Party) -> str:
    at_stake = "guaranty fund contribution is" if party.is_member else "deposit is"
    later = ", and its assessment is the first to be called" if party.is_member else ""
    return (
        "A firm that falls short on any one lot is a non-bidder for the whole auction, even if it wins another: "
        f"its {at_stake} used before any bidder's{later}."
    )

"""The scheduler's steps up to the close."""

from collections.abc import Callable, Iterable
from datetime import timedelta

from django.db.models import Q

from auctions import document_store
from auctions.closing.actions import book
from auctions.models import Auction, AuctionState, PositionImport
from auctions.notices import documents
from auctions.portfolio.actions import imports
from auctions.setup.actions import lifecycle
from dmsite.db import clock
from dmsite.runtime.scheduler import Job

REMINDER_LEAD = timedelta(minutes=15)


def with_auction_id(action: Callable[[Auction], None]) -> Callable[[int], None]:
    return lambda auction_id: action(Auction.objects.get(pk=auction_id))


def _due_to_open() -> Iterable[int]:
    now = clock.now()
    return Auction.objects.filter(
        state=AuctionState.ANNOUNCED, opens_at__lte=now, closes_at__gt=now
    ).values_list("pk", flat=True)


def _due_to_remind() -> Iterable[int]:
    """Fifteen minutes before the close, or halfway through a shorter window."""
    now = clock.now()
    near = Auction.objects.filter(
        state=AuctionState.OPEN, reminded_at=None, closes_at__range=(now, now + REMINDER_LEAD)
    )
    return [auction.pk for auction in near if auction.window[1] - now <= now - auction.window[0]]


def _due_to_close() -> Iterable[int]:
    running = Auction.objects.filter(state__in=[AuctionState.ANNOUNCED, AuctionState.OPEN])
    now = clock.now()
    # A held close waits for the managers, unless the clock has come back to before it.
    due = Q(closes_at__lte=now, held_at=None) | Q(closes_at__gt=now, held_at__isnull=False)
    return running.filter(due).values_list("pk", flat=True)


def _close(auction: Auction) -> None:
    (book.lapse_hold if auction.held_at else book.close_bidding)(auction)


def _imports_waiting() -> Iterable[int]:
    """Small ones too: the request that was doing one may have died."""
    working = [PositionImport.Stage.READING, PositionImport.Stage.APPLYING]
    return PositionImport.objects.filter(stage__in=working).values_list("pk", flat=True)


def _due_to_render() -> Iterable[int]:
    live = Auction.objects.filter(state__in=[AuctionState.ANNOUNCED, AuctionState.OPEN, AuctionState.CLOSED])
    return [
        auction.pk
        for auction in live
        if document_store.unrendered(auction, documents.announcement_documents(auction))
    ]


def _render(auction: Auction) -> None:
    document_store.render_batch(auction, documents.announcement_documents(auction))


OPEN = Job(_due_to_open, with_auction_id(lifecycle.open_bidding))
REMIND = Job(_due_to_remind, with_auction_id(lifecycle.remind))
CLOSE = Job(_due_to_close, with_auction_id(_close))
IMPORT = Job(_imports_waiting, imports.process_import, slow=True)
RENDER = Job(_due_to_render, with_auction_id(_render), slow=True)

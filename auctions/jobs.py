"""The sweep's steps up to the close."""

from collections.abc import Callable, Iterable
from datetime import timedelta

from auctions import document_store
from auctions.models import Auction, PositionImport, State
from auctions.notices import documents
from auctions.portfolio.actions import imports
from auctions.setup.actions import lifecycle
from dmsite.db import clock
from dmsite.runtime.scheduler import Step

REMINDER_LEAD = timedelta(minutes=15)


def on_auction(action: Callable[[Auction], None]) -> Callable[[int], None]:
    return lambda auction_id: action(Auction.objects.get(pk=auction_id))


def _due_to_open() -> Iterable[int]:
    now = clock.now()
    return Auction.objects.filter(state=State.ANNOUNCED, opens_at__lte=now, closes_at__gt=now).values_list(
        "pk", flat=True
    )


def _due_a_reminder() -> Iterable[int]:
    """Fifteen minutes before the close, or halfway through a shorter window."""
    now = clock.now()
    near = Auction.objects.filter(
        state=State.OPEN, reminded_at=None, closes_at__range=(now, now + REMINDER_LEAD)
    )
    return [auction.pk for auction in near if auction.window[1] - now <= now - auction.window[0]]


def _due_to_close() -> Iterable[int]:
    running = Auction.objects.filter(state__in=[State.ANNOUNCED, State.OPEN])
    return running.filter(closes_at__lte=clock.now()).values_list("pk", flat=True)


def _imports_waiting() -> Iterable[int]:
    """Small ones too: the request that was doing one may have died."""
    working = [PositionImport.Stage.READING, PositionImport.Stage.APPLYING]
    return PositionImport.objects.filter(stage__in=working).values_list("pk", flat=True)


def _due_to_print() -> Iterable[int]:
    live = Auction.objects.filter(state__in=[State.ANNOUNCED, State.OPEN, State.CLOSED])
    return [auction.pk for auction in live if document_store.missing(auction, documents.issues_of(auction))]


def _print(auction: Auction) -> None:
    document_store.render_batch(auction, documents.issues_of(auction))


OPEN = Step(_due_to_open, on_auction(lifecycle.open_bidding))
REMIND = Step(_due_a_reminder, on_auction(lifecycle.remind))
CLOSE = Step(_due_to_close, on_auction(lifecycle.close_bidding))
IMPORT = Step(_imports_waiting, imports.advance, slow=True)
RENDER = Step(_due_to_print, on_auction(_print), slow=True)

"""Scheduled jobs that run after the close."""

from collections.abc import Iterable
from datetime import timedelta

from auctions import document_store
from auctions.jobs import with_auction_id
from auctions.models import Auction, AuctionState
from dmsite.db import clock
from dmsite.runtime.scheduler import Job
from waterfall.desk.actions import clear_lots
from waterfall.models import Result
from waterfall.reports.documents import release_documents
from waterfall.reports.release_data import ReleaseData

# Limits the scheduler's work to recent results. Older documents are rendered on request.
RENDER_WINDOW = timedelta(days=3)


def _due_to_clear() -> Iterable[int]:
    return Auction.objects.filter(state=AuctionState.CLOSED, clearing=None).values_list("pk", flat=True)


def _due_to_render() -> Iterable[int]:
    """Recent results with unrendered documents, identified by their audit log numbers."""
    recent = Result.objects.filter(released_at__gte=clock.now() - RENDER_WINDOW).select_related("auction")
    return [
        row.log_number
        for row in recent.defer("sealed")
        if document_store.unrendered(row.auction, release_documents(ReleaseData(row)))
    ]


def _render(log_number: int) -> None:
    release = ReleaseData(Result.objects.get(log_number=log_number))
    document_store.render_batch(release.auction, release_documents(release))


CLEAR = Job(_due_to_clear, with_auction_id(clear_lots))
RENDER = Job(_due_to_render, _render, slow=True)

"""The sweep's steps after the close."""

from collections.abc import Iterable
from datetime import timedelta

from auctions import document_store
from auctions.jobs import on_auction
from auctions.models import Auction, State
from dmsite.db import clock
from dmsite.runtime.scheduler import Step
from waterfall.desk.actions import clear_lots
from waterfall.models import Result
from waterfall.reports.documents import issues_of
from waterfall.reports.release_data import Release

# So that the sweep's work does not grow with the years. An older document is rendered when it is asked for.
RENDERS_FOR = timedelta(days=3)


def _due_to_clear() -> Iterable[int]:
    return Auction.objects.filter(state=State.CLOSED, clearing=None).values_list("pk", flat=True)


def _due_to_render() -> Iterable[int]:
    """A result goes by its entry in the audit log."""
    recent = Result.objects.filter(released_at__gte=clock.now() - RENDERS_FOR).select_related("auction")
    return [
        row.log_number
        for row in recent.defer("sealed")
        if document_store.missing(row.auction, issues_of(Release(row)))
    ]


def _render(log_number: int) -> None:
    release = Release(Result.objects.get(log_number=log_number))
    document_store.render_batch(release.auction, issues_of(release))


CLEAR = Step(_due_to_clear, on_auction(clear_lots))
RENDER = Step(_due_to_render, _render, slow=True)

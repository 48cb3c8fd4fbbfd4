"""The sweep's steps after the close."""

from collections.abc import Iterable

from auctions.models import Auction, State
from auctions.tasks import on_auction
from dmsite.sweep import Step
from waterfall.actions.clearing import clear_lots


def _due_to_clear() -> Iterable[int]:
    return Auction.objects.filter(state=State.CLOSED, clearing=None).values_list("pk", flat=True)


CLEAR = Step(_due_to_clear, on_auction(clear_lots))

from django.db.models import Q, QuerySet

from auctions.models import Default, Position, State


def unassigned(default: Default) -> QuerySet[Position]:
    return default.positions.filter(lot=None, sale=None)


def movable(default: Default) -> QuerySet[Position]:
    """Those that no participant has been offered."""
    return default.positions.filter(Q(lot=None) | Q(lot__auction__state=State.DRAFT), sale=None)


def left_to_sell(default: Default) -> QuerySet[Position]:
    unended = [State.DRAFT, State.ANNOUNCED, State.OPEN, State.CLOSED]
    on_offer = Q(lot__auction__state__in=unended, lot__withdrawn_at=None)
    return default.positions.filter(Q(lot=None) | on_offer, sale=None)

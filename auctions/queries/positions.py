from django.db.models import BigIntegerField, Q, QuerySet
from django.db.models.functions import Coalesce

from auctions.models import Default, Position, State
from auctions.rules.holdings import Holding

TRADE = Coalesce("origin", "pk", output_field=BigIntegerField())


def unassigned(default: Default) -> QuerySet[Position]:
    return default.positions.filter(lot=None, sale=None)


def movable(default: Default) -> QuerySet[Position]:
    """Those that no participant has been offered."""
    return default.positions.filter(Q(lot=None) | Q(lot__auction__state=State.DRAFT), sale=None)


def left_to_sell(default: Default) -> QuerySet[Position]:
    unended = [State.DRAFT, State.ANNOUNCED, State.OPEN, State.CLOSED]
    on_offer = Q(lot__auction__state__in=unended, lot__withdrawn_at=None)
    return default.positions.filter(Q(lot=None) | on_offer, sale=None)


def trade_count(default: Default) -> int:
    """What the limit on positions counts: the parts of a split position are one."""
    return default.positions.order_by().values(trade=TRADE).distinct().count()


def holdings(positions: QuerySet[Position]) -> list[Holding]:
    return list(map(Holding._make, positions.annotate(trade=TRADE).values_list(*Holding._fields)))

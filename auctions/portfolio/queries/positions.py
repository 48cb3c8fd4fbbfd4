from django.db.models import BigIntegerField, Case, F, Q, QuerySet, TextField, Value, When
from django.db.models.functions import Coalesce

from auctions.models import Default, Position, State
from auctions.rules.holdings import Holding

TRADE = Coalesce("origin", "pk", output_field=BigIntegerField())
TERMS_TEXT = Case(When(terms={}, then=Value("")), default=F("terms"), output_field=TextField())
"""The terms as they are stored, which saves decoding them. Blank if there are none."""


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
    rows = positions.annotate(trade=TRADE, terms_text=TERMS_TEXT).values_list(*Holding._fields)
    return list(map(Holding._make, rows.iterator(chunk_size=5000)))

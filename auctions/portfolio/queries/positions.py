"""Finding a default's positions, by where they are and by any column."""

from typing import Any, Literal

from django.db import connection
from django.db.models import BigIntegerField, Case, F, Q, QuerySet, TextField, Value, When
from django.db.models.expressions import RawSQL
from django.db.models.functions import Coalesce

from auctions.models import AuctionState, Default, Position
from auctions.rules.holdings import Holding

TRADE_ID = Coalesce("origin", "pk", output_field=BigIntegerField())
TERMS_TEXT = Case(When(terms={}, then=Value("")), default=F("terms"), output_field=TextField())
"""The terms as they are stored, which saves decoding them. Blank if there are none."""

ID_HEADING, LOCATION_HEADING = "dms_row", "dms_where"
"""The export's own columns. By the first, an import knows which part of a split position a row is."""

LOCATIONS = {
    "left": "Left to sell",
    "movable": "Not yet announced",
    "unassigned": "Unassigned",
    "sold": "Sold directly",
    "ported": "Ported",
    "auctioned": "Auctioned",
    "all": "Everything",
}
_OWN_COLUMNS = {
    "group": "Liquidity group",
    "currency": "Currency",
    "offset_set": "Offset set",
    "contract": "Contract",
    "description": "Description",
    "hedge": "Hedge",
    "account": "Account",
    "side": "Side",
}
TERM_PREFIX, _EXTRA_PREFIX = "term:", "extra:"
_TABLE = Position._meta.db_table


def unassigned_positions(default: Default) -> QuerySet[Position]:
    return default.positions.filter(lot=None, sale=None, ported=None)


def movable_positions(default: Default) -> QuerySet[Position]:
    """Those that no participant has been offered."""
    return default.positions.filter(
        Q(lot=None) | Q(lot__auction__state=AuctionState.DRAFT), sale=None, ported=None
    )


def unsold_positions(default: Default) -> QuerySet[Position]:
    unended = [AuctionState.DRAFT, AuctionState.ANNOUNCED, AuctionState.OPEN, AuctionState.CLOSED]
    on_offer = Q(lot__auction__state__in=unended, lot__withdrawn_at=None)
    return default.positions.filter(Q(lot=None) | on_offer, sale=None, ported=None)


def trade_count(default: Default) -> int:
    """What the limit on positions counts: the parts of a split position are one."""
    return default.positions.order_by().values(trade=TRADE_ID).distinct().count()


def holdings(positions: QuerySet[Position]) -> list[Holding]:
    rows = positions.annotate(trade=TRADE_ID, terms_text=TERMS_TEXT).values_list(*Holding._fields)
    return list(map(Holding._make, rows.iterator(chunk_size=5000)))


def positions_at(default: Default, where: str) -> QuerySet[Position]:
    """`where` is one of `PLACES`, or a lot's primary key."""
    positions = default.positions
    match where:
        case "left":
            return unsold_positions(default)
        case "movable":
            return movable_positions(default)
        case "unassigned":
            return unassigned_positions(default)
        case "sold":
            return positions.exclude(sale=None)
        case "ported":
            return positions.exclude(ported=None)
        case "auctioned":
            return positions.filter(lot__auction__state=AuctionState.RELEASED, lot__withdrawn_at=None)
        case "all":
            # All that an abandoned or withdrawn lot held has come back as other rows.
            return positions.exclude(
                Q(lot__auction__state=AuctionState.ABANDONED) | Q(lot__withdrawn_at__isnull=False)
            )
    return positions.filter(lot=int(where))


def headings_of(default: Default, field: Literal["terms", "extras"]) -> list[str]:
    """Of the terms, or of the private columns."""
    pairs = f"json_each({field})" if connection.vendor == "sqlite" else f"jsonb_each({field}::jsonb)"
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT DISTINCT key FROM {_TABLE}, {pairs} WHERE default_id = %s", [default.pk])
        return sorted(heading for (heading,) in cursor.fetchall())


def column_choices(default: Default) -> dict[str, str]:
    terms = {f"{TERM_PREFIX}{heading}": heading for heading in headings_of(default, "terms")}
    extras = {
        f"{_EXTRA_PREFIX}{heading}": f"{heading} (private)" if heading in terms.values() else heading
        for heading in headings_of(default, "extras")
    }
    return _OWN_COLUMNS | terms | extras


def is_private(column: str) -> bool:
    """Whether one of `column_choices` can name a client, or otherwise tell bidders what they must not know."""
    return column == "account" or column.startswith(_EXTRA_PREFIX)


def column_expression(column: str) -> Any:
    """An expression for the text in one of `column_choices`."""
    if column == "hedge":
        return Case(When(hedge=True, then=Value("yes")), default=Value("no"), output_field=TextField())
    if column in _OWN_COLUMNS:
        return F(column)
    field = "terms" if column.startswith(TERM_PREFIX) else "extras"
    # Django's own key lookup would take a heading such as 2027 for an index.
    sqlite = f"SELECT value FROM json_each({field}) WHERE key = %s"
    lookup = RawSQL(
        sqlite if connection.vendor == "sqlite" else f"{field}::jsonb ->> %s::text",
        [column.partition(":")[2]],
    )
    return Coalesce(lookup, Value(""), output_field=TextField())

"""What a lot's page may show of its positions."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from django.db.models import F, Max, Min, Q, Sum, Window
from django.db.models.functions import RowNumber

from auctions.models import Lot, Position
from auctions.rules.contracts import contract_key, net_quantities

# Margins and marks would give away the clearing house's own figures for the lot.
BIDDERS_COLUMNS = ("contract", "description", "quantity", "currency", "group")
PUBLISHED_FIELDS = (*BIDDERS_COLUMNS, "side", "notional", "terms")


class LotSize(NamedTuple):
    currency: str
    notional: bool
    long: int
    short: int
    net: int
    long_side: str
    """The file's words for the side, if all the long rows agree on them."""
    short_side: str


def positions_by_lot(
    lots: Iterable[Lot], *columns: str, most: int | None = None
) -> dict[Lot, list[tuple[Any, ...]]]:
    """These columns of each lot's positions, or of its first `most`, in one query."""
    by_pk = {lot.pk: lot for lot in lots}
    positions = Position.objects.filter(lot__in=list(by_pk))
    if most is not None:
        positions = positions.alias(place=Window(RowNumber(), partition_by=F("lot"), order_by="pk")).filter(
            place__lte=most
        )
    held: dict[Lot, list[tuple[Any, ...]]] = {lot: [] for lot in by_pk.values()}
    for row in positions.values_list("lot", *columns):
        held[by_pk[row[0]]].append(row[1:])
    return held


def lot_sizes(lot: Lot) -> list[LotSize]:
    """The lot's gross and net quantities, by currency. Notionals are not added to contracts."""
    rows = lot.positions.order_by("currency", "notional").values_list("currency", "notional")
    long, short = Q(quantity__gt=0), Q(quantity__lt=0)
    sums = rows.annotate(
        long=Sum("quantity", filter=long, default=0),
        short=Sum("quantity", filter=short, default=0),
        net=Sum("quantity"),
        long_first=Min("side", filter=long),
        long_last=Max("side", filter=long),
        short_first=Min("side", filter=short),
        short_last=Max("side", filter=short),
    )
    return [
        LotSize(currency, notional, bought, sold, net, _one_side(*sides[:2]), _one_side(*sides[2:]))
        for currency, notional, bought, sold, net, *sides in sums
    ]


def contract_nets(lot: Lot, shown: Sequence[Position]) -> dict[int, int]:
    """The lot's net in each contract that is shown, by its first row. Empty if every row is its own net."""
    rows = lot.positions.filter(contract__in={one.contract for one in shown}).order_by()
    sums = rows.values_list("contract", "currency", "terms").annotate(net=Sum("quantity"))
    nets = net_quantities(sums.iterator())
    first = {contract_key(one.contract, one.currency, one.terms): one for one in reversed(shown)}
    if len(first) == len(shown) and all(nets[key] == one.quantity for key, one in first.items()):
        return {}
    return {one.pk: nets[key] for key, one in first.items()}


def _one_side(first: str | None, last: str | None) -> str:
    return first or "" if first == last else ""
